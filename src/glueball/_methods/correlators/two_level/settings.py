"""The keys of `[matrix_elements]`, and the rules that they obey."""

from typing import Annotated

from pydantic import Field

from glueball._errors import GlueballError
from glueball._interface.parameters import Parameters
from glueball._interface.sections import Count, Extent, Listed, Section, Sectors, SmearingLevels
from glueball._methods.correlators.probes import Probe, probe_of, source_basis

_FEWEST_SLABS = 3


class MatrixElements(Section):
    tuned_keys = ("sub_averages", "measurements")

    sectors: Sectors
    slab: Extent = 4
    smearing: Annotated[SmearingLevels, Field(min_length=1)] | None = None
    loops: Annotated[list[str], Listed] = []
    sub_averages: Count | None = None
    measurements: Count | None = None

    def probes(self, parameters: Parameters) -> dict[str, Probe]:
        """The sources, by the name of their sector."""
        basis = source_basis(parameters.lattice.L, self.smearing, self.loops)
        return {
            sector.name: probe_of(parameters.theory, sector, basis, all_orientations=True)
            for sector in parameters.sectors(self)
        }

    def check(self, parameters: Parameters) -> None:
        if parameters.ensemble.files:
            raise GlueballError("runs Markov chains of its own, so it takes no [ensemble] files")
        for T in parameters.lattice.T:
            if T % self.slab or T // self.slab < _FEWEST_SLABS:
                raise GlueballError(
                    f"needs T to hold {_FEWEST_SLABS} or more whole slabs of {self.slab}, but T = {T}: "
                    "change T or slab"
                )
        for sector in parameters.sectors(self):
            if not sector.lone_channel:
                raise GlueballError(f"takes no unions or complements, such as {sector.name!r}")
        channels = [probe.channel for probe in self.probes(parameters).values()]
        if len(set(channels)) < len(channels):
            raise GlueballError("lists one sector in two spellings: leave one out")
