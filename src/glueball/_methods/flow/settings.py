"""The keys of `[flow]` (docs/run-file.md)."""

from typing import Annotated

from pydantic import AfterValidator, Field

from glueball._interface.parameters import Parameters
from glueball._interface.sections import Count, Extent, Numeric, Positive, Section

# The fastest mode of a smooth field decays at the rate 16, and the rule is stable up to 2.51 / 16.
_LARGEST_STEP = 0.15


def _stable(step: float) -> float:
    if step > _LARGEST_STEP:
        raise ValueError(f"steps above {_LARGEST_STEP} make the integrator unstable")
    return step


class Flow(Section):
    free_keys = ("share",)
    tuned_keys = ("time", "sweeps")

    T: Extent | None = None
    step: Annotated[float, Field(ge=0.001, allow_inf_nan=False), Numeric, AfterValidator(_stable)] = 0.125
    time: Positive | None = None
    sweeps: Count | None = None
    measurements: Annotated[int, Field(ge=1, le=10**5), Numeric] = 20
    share: Annotated[float, Field(gt=0, lt=1), Numeric] = 0.1

    def assumes_our_action(self) -> None:
        """The flow is defined by Wilson's action on the fields of any ensemble."""

    def extent(self, parameters: Parameters) -> int:
        return self.T or max(parameters.lattice.T)
