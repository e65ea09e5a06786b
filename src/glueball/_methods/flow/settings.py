"""The keys of `[flow]` (docs/reference/run-file.md)."""

from typing import Annotated

from pydantic import AfterValidator, Field

from glueball._interface.parameters import Parameters
from glueball._interface.sections import Count, Extent, Numeric, Positive, Section
from glueball._sampling.flowing import LARGEST_STEP, SMALLEST_STEP, STEP


def _stable(step: float) -> float:
    if step > LARGEST_STEP:
        raise ValueError(f"steps above {LARGEST_STEP} make the integrator unstable")
    return step


class Flow(Section):
    free_keys = ("share",)
    tuned_keys = ("time", "sweeps")

    T: Extent | None = None
    step: Annotated[float, Field(ge=SMALLEST_STEP, allow_inf_nan=False), Numeric, AfterValidator(_stable)] = (
        STEP
    )
    time: Positive | None = None
    sweeps: Count | None = None
    measurements: Annotated[int, Field(ge=1, le=10**5), Numeric] = 20
    share: Annotated[float, Field(gt=0, lt=1), Numeric] = 0.1

    def assumes_our_action(self) -> None:
        """The flow is defined by Wilson's action on the fields of any ensemble."""

    def extent(self, parameters: Parameters) -> int:
        return self.T or max(parameters.lattice.T)
