"""The keys of `[save]` (docs/how-to/ensembles.md)."""

from typing import Annotated

from pydantic import Field

from glueball._interface.parameters import Parameters
from glueball._interface.sections import Count, Extent, GaugeFormat, Numeric, Section


class Save(Section):
    free_keys = ("count", "share")

    count: Count
    format: GaugeFormat = "ildg"
    T: Extent | None = None
    share: Annotated[float, Field(gt=0, lt=1), Numeric] = 0.5

    def extent(self, parameters: Parameters) -> int:
        return self.T or max(parameters.lattice.T)
