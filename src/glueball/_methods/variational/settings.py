"""The keys of `[variational]`."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, StrictBool, model_validator

from glueball._action import Foreign
from glueball._errors import GlueballError
from glueball._interface.parameters import Parameters
from glueball._interface.sections import (
    Count,
    Extent,
    Lattice,
    Listed,
    Numeric,
    Positive,
    Section,
    Sectors,
    SmearingLevels,
)
from glueball._operators.basis import OperatorBasis
from glueball._operators.irreducible import Operators
from glueball._sampling.flowing import LONGEST_FLOW
from glueball._symmetry.channel import ZERO
from glueball._symmetry.sector import Sector
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.grades import chosen_grade

_FLUX_LOOP = "p=0,0,0 e=1,0,0"
_MOVING_LOOPS = ["p=0,1,0 e=1,0,0", "p=0,1,1 e=1,0,0"]


class Variational(Section):
    free_keys = ("share",)
    tuned_keys = ("sweeps", "measurements", "flow_time")

    sectors: Sectors
    T: Extent | None = None
    blocking: StrictBool | None = None
    smearing: SmearingLevels | None = None
    alpha: Positive = OperatorBasis.alpha
    loops: Annotated[list[str], Listed] = []
    sweeps: Count | None = None
    measurements: Count | None = None
    sub_averages: Count | None = None
    # False is stored as left out.
    series: Annotated[StrictBool | None, AfterValidator(lambda wanted: wanted or None)] = None
    flow_time: Annotated[float, Field(ge=0, le=LONGEST_FLOW, allow_inf_nan=False), Numeric] | None = None
    share: Annotated[float, Field(gt=0, lt=1), Numeric] = 0.04

    @model_validator(mode="after")
    def _series_fit(self) -> Self:
        if self.series and (self.sub_averages or 1) > 1:
            raise GlueballError(
                "[variational] series does not go with sub_averages, whose samples are no single "
                "configurations: leave one of the two out"
            )
        if self.flow_time is not None and not self.series:
            raise GlueballError("[variational] flow_time is for the charge in the series: add series = true")
        return self

    @classmethod
    def scan_defaults(cls, lattice: Lattice) -> dict[str, Any]:
        return {} if lattice.theory == "scalar" else {"blocking": True}

    def assumes_our_action(self) -> str | None:
        return "sub_averages" if (self.sub_averages or 1) > 1 else None

    def assumes_isotropy(self, sectors: list[Sector]) -> str | None:
        if self.flow_time is not None:
            return "flow_time"
        moving = (one for one in sectors if any(channel.p not in (None, ZERO) for channel in one.channels))
        return next((f"the mass of the moving sector {sector.name!r}" for sector in moving), None)

    def grade(self, parameters: Parameters) -> int:
        """Of the operators of a new run. One that has started goes by its pilot's tuning."""
        if parameters.lattice.theory == "scalar":
            return 0
        group, own_smearing = parameters.theory.group, self.smearing is not None
        return chosen_grade(parameters.action, group, self.blocking, own_smearing=own_smearing)

    def basis(self, grade: int = 0) -> OperatorBasis:
        levels = None if self.smearing is None else tuple(self.smearing)
        return OperatorBasis(levels, self.alpha, shapes=tuple(self.loops), blocking=grade)

    def measured_sectors(self, parameters: Parameters, grade: int) -> list[Sector]:
        """The pairs of flux loops need the single loop, so blocking gives the string tension for nothing.

        Moving loops give the true anisotropy of our own actions.
        """
        sectors, action, group = parameters.sectors(self), parameters.action, parameters.theory.group
        moving = not (action.isotropic or isinstance(action, Foreign))
        at_rest = any(one.is_flux_loop and one.channels[0].p == ZERO for one in sectors)
        names = [_FLUX_LOOP] * ((grade > 0 or moving) and not at_rest) + _MOVING_LOOPS * moving
        loops, listed = (parse_sector(name, group) for name in names), [one.terms for one in sectors]
        return sectors + [loop for loop in loops if loop.terms not in listed]

    def operators(self, parameters: Parameters, grade: int) -> Operators:
        channels = [sector.channels[0] for sector in self.measured_sectors(parameters, grade)]
        return parameters.theory.operators(channels, self.basis(grade), all_orientations=True)

    def extent(self, parameters: Parameters) -> int:
        return self.T or max(parameters.lattice.T)
