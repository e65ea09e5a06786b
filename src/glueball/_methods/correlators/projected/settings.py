"""The keys of `[correlators]`, and what they have the ratios' work units measure."""

from typing import Annotated

from pydantic import Field

from glueball._errors import GlueballError
from glueball._interface.job import Arrays
from glueball._interface.parameters import Parameters
from glueball._interface.sections import Distinct, Listed, Numeric, Section, Sectors, SmearingLevels
from glueball._methods.correlators.probes import source_basis
from glueball._methods.correlators.projected.plan import CorrelatorPlan, plan_correlators
from glueball._methods.correlators.projected.sampling import measure_sources
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.settings import Ratios
from glueball._sampling.streams import Stream
from glueball._symmetry.channel import scalar_channel
from glueball._theories.protocol import Fields


class Correlators(Section):
    sub_averages: Annotated[int, Field(ge=1, le=1000), Numeric] = 16
    sectors: Sectors | None = None
    smearing: SmearingLevels | None = None
    loops: Annotated[list[str], Listed] = []
    insertions: Annotated[list[str], Listed, Distinct] | None = None

    def plans(self, parameters: Parameters, T: int) -> list[CorrelatorPlan]:
        """Shorter lattices leave out what does not fit on them. The longest must hold everything."""
        ratios = parameters.required(Ratios)
        if ratios.estimator == "hopping":
            raise GlueballError(
                '[correlators] needs annealed slabs: leave out [ratios] estimator = "hopping"'
            )
        if ratios.tiling:
            raise GlueballError("[correlators] needs equal slabs: give [ratios] slabs in place of tiling")
        slabs = T // (ratios.slabs or [T])[-1]
        group = parameters.theory.group
        insertions = [scalar_channel(group).name(group)] if self.insertions is None else self.insertions
        needed, kind = (3, "three") if self.insertions else (2, "two")
        try:
            if slabs < needed and max(parameters.lattice.T) == T:
                raise GlueballError(
                    f"{kind}-point functions need T to hold {needed} or more of the thickest [ratios] slabs, "
                    f"but T = {T} holds {slabs}"
                )
            plans = plan_correlators(
                parameters.theory,
                parameters.sectors(ratios),
                parameters.sectors(self),
                source_basis(parameters.lattice.L, self.smearing, self.loops),
                insertions if slabs > 2 else [],
            )
        except GlueballError as error:
            raise GlueballError(f"[correlators] {error}") from None
        return plans if slabs > 1 else []

    def measure(
        self, parameters: Parameters, fields: Fields, thickness: int, family: Family, stream: Stream
    ) -> Arrays:
        """This makes the section a `Passenger` of the ratios."""
        if not (plans := self.plans(parameters, fields.shape[1])):
            return {}
        return measure_sources(
            parameters.theory,
            plans,
            family.orientations,
            fields,
            thickness,
            self.sub_averages,
            stream.generator(),
        )


def correlator_plans(parameters: Parameters, T: int) -> list[CorrelatorPlan]:
    settings = parameters.section(Correlators)
    return settings.plans(parameters, T) if settings else []
