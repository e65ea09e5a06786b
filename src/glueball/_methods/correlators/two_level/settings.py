"""The keys of `[matrix_elements]`, and the rules that they obey."""

from typing import Annotated

from pydantic import Field

from glueball._errors import GlueballError
from glueball._interface.parameters import Parameters
from glueball._interface.sections import Count, Extent, Listed, Section, Sectors, SmearingLevels
from glueball._methods.correlators.probes import Probe, probe_of, source_basis

_FEWEST_SLABS = 3
_USUAL_SLAB = 4  # in spatial spacings


class MatrixElements(Section):
    tuned_keys = ("slab", "sub_averages", "measurements")

    sectors: Sectors
    slab: Extent | None = None
    smearing: Annotated[SmearingLevels, Field(min_length=1)] | None = None
    loops: Annotated[list[str], Listed] = []
    sub_averages: Count | None = None
    measurements: Count | None = None

    def thickness(self, parameters: Parameters) -> int:
        """By default the usual one, or the thickest down to about half of that which fits every T."""
        usual = max(2, round(_USUAL_SLAB * (parameters.action.known_xi or 1)))
        fitting = (
            d
            for d in range(usual, max(2, (usual - 1) // 2), -1)
            if all(_fits(d, T) for T in parameters.lattice.T)
        )
        return self.slab or next(fitting, usual)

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
        slab = self.thickness(parameters)
        for T in parameters.lattice.T:
            if not _fits(slab, T):
                raise GlueballError(
                    f"needs T to hold {_FEWEST_SLABS} or more whole slabs of {slab}, but T = {T}: "
                    "change T or slab"
                )
        for sector in parameters.sectors(self):
            if not sector.lone_channel:
                raise GlueballError(f"takes no unions or complements, such as {sector.name!r}")
        channels = [probe.channel for probe in self.probes(parameters).values()]
        if len(set(channels)) < len(channels):
            raise GlueballError("lists one sector in two spellings: leave one out")


def _fits(slab: int, T: int) -> bool:
    return T % slab == 0 and T // slab >= _FEWEST_SLABS
