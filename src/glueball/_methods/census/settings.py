"""The keys of `[census]`, and the rules that they obey (docs/theory/census.md)."""

from typing import Annotated

from pydantic import Field

from glueball._errors import GlueballError
from glueball._interface.parameters import Parameters
from glueball._interface.sections import Count, Extent, Numeric, Section, Sectors
from glueball._methods.census.sampling.images import FEWEST_IMAGES
from glueball._symmetry.channel import Channel
from glueball._symmetry.sector import Sector
from glueball._symmetry.spelling import parse_sector

THINNEST_SLAB = 2
_MOST_IMAGES = 2048
_FLUX_LOOPS = ("p=0,0,0 e=1,0,0", "p=0,1,0 e=1,0,0")
_PARTICLES = ("p=0,0,0 C=-", "p=1,0,0 C=-")


class Census(Section):
    tuned_keys = ("slab", "images", "sweeps", "settling", "measurements")
    sector_keys = ("sectors", "calibration")

    sectors: Sectors
    slab: Annotated[int, Numeric] | None = None
    T: Extent | None = None
    calibration: Sectors | None = None
    images: Annotated[int, Field(ge=FEWEST_IMAGES, le=_MOST_IMAGES), Numeric] = 96
    sweeps: Count | None = None
    settling: Count | None = None
    measurements: Count | None = None

    def extent(self, parameters: Parameters) -> int:
        return self.T or max(parameters.lattice.T)

    def calibrators(self, parameters: Parameters) -> list[Sector]:
        """The sectors whose lowest level is taken to be a single multiplet."""
        group = parameters.theory.group
        names = self.calibration or (_FLUX_LOOPS if group.centre > 1 else _PARTICLES)
        return [parse_sector(name, group) for name in names]

    def channels(self, parameters: Parameters) -> list[Channel]:
        """All that a run measures."""
        sectors = [*parameters.sectors(self), *self.calibrators(parameters)]
        return list(dict.fromkeys(channel for sector in sectors for channel in sector.channels))

    def check(self, parameters: Parameters) -> None:
        T, slab = self.extent(parameters), THINNEST_SLAB if self.slab is None else self.slab
        if slab < THINNEST_SLAB:
            raise GlueballError(
                f"[census] a slab of thickness {slab} has no interior: it must be {THINNEST_SLAB} or more"
            )
        if 2 * slab > T:
            raise GlueballError(
                f"[census] a slab of thickness {slab} does not fit T = {T}: it needs T >= {2 * slab}, "
                f"and T = {4 * slab} is a good choice"
            )
        if parameters.ensemble.files:
            raise GlueballError("[census] makes its own configurations, so it takes no [ensemble] files")
        parameters.sectors(self)
        for sector in self.calibrators(parameters):
            if len(sector.terms) > 1:
                raise GlueballError(
                    f"[census] calibration takes no unions or complements, such as {sector.name!r}"
                )
