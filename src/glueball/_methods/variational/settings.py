"""The keys of `[variational]` (docs/run-file.md)."""

from typing import Annotated

from pydantic import Field

from glueball._interface.parameters import Parameters
from glueball._interface.sections import (
    Count,
    Extent,
    Listed,
    Numeric,
    Positive,
    Section,
    Sectors,
    SmearingLevels,
)
from glueball._operators.basis import OperatorBasis


class Variational(Section):
    free_keys = ("share",)

    sectors: Sectors
    T: Extent | None = None
    smearing: SmearingLevels | None = None
    alpha: Positive = OperatorBasis.alpha
    loops: Annotated[list[str], Listed] = []
    sweeps: Count | None = None
    measurements: Count | None = None
    sub_averages: Count | None = None
    share: Annotated[float, Field(gt=0, lt=1), Numeric] = 0.04

    def basis(self) -> OperatorBasis:
        levels = None if self.smearing is None else tuple(self.smearing)
        return OperatorBasis(levels, self.alpha, shapes=tuple(self.loops))

    def extent(self, parameters: Parameters) -> int:
        return self.T or max(parameters.lattice.T)
