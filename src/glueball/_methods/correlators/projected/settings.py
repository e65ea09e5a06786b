"""The keys of `[correlators]`, and what they have the ratios' work units measure."""

from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from glueball._errors import GlueballError
from glueball._interface.job import Arrays
from glueball._interface.parameters import Parameters
from glueball._interface.sections import Distinct, Listed, Numeric, Section, Sectors, SmearingLevels
from glueball._methods.correlators.probes import source_basis
from glueball._methods.correlators.projected.plan import CorrelatorPlan, Insertion, plan_correlators
from glueball._methods.correlators.projected.sampling import measure_sources
from glueball._methods.ratios.pilot import fixed_levels
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.tiling import even_tilings
from glueball._methods.ratios.settings import Ratios
from glueball._methods.ratios.subtraction.measure import Insertions, source_values
from glueball._methods.ratios.subtraction.plan import SWEEPS_BETWEEN_STATES
from glueball._methods.ratios.units import PassengerTuning, RatioTuning
from glueball._operators.orbit import POINT_GROUP
from glueball._operators.projections import orientations
from glueball._sampling.light_states import MEASUREMENT_IN_SWEEPS
from glueball._sampling.slabs import boundary_times
from glueball._sampling.streams import Stream
from glueball._symmetry.channel import scalar_channel
from glueball._symmetry.group import Elements
from glueball._theories.protocol import Fields

_FEWEST_STATES, _MOST_STATES = 16, 256
_AVERAGING_SHARE = 0.02  # of a configuration's time, for each sector and lattice


class Correlators(Section):
    """The section is a `Passenger` of the ratios."""

    tuned_keys = ("sub_averages",)

    sub_averages: Annotated[int, Field(ge=1, le=1000), Numeric] | None = None
    sectors: Sectors | None = None
    smearing: SmearingLevels | None = None
    loops: Annotated[list[str], Listed] = []
    insertions: Annotated[list[str], Listed, Distinct] | None = None

    def check(self, parameters: Parameters) -> None:
        """The longest lattice must hold everything."""
        T = max(parameters.lattice.T)
        fixed = fixed_levels(parameters.required(Ratios), T, 0)
        slabs, needed = (
            len(fixed.outermost if fixed else even_tilings(T)[-1]),
            self.fewest_slabs(parameters, T),
        )
        if slabs < needed:
            raise GlueballError(
                f"{'three' if self.insertions else 'two'}-point functions need T to hold {needed} or more of "
                f"the thickest [ratios] slabs, but T = {T} holds {slabs}"
            )
        self.plans(parameters, slabs)

    def plans(self, parameters: Parameters, slabs: int) -> list[CorrelatorPlan]:
        """They leave out what does not fit on a lattice with that many slabs."""
        group = parameters.theory.group
        insertions = [scalar_channel(group).name(group)] if self.insertions is None else self.insertions
        plans = plan_correlators(
            parameters.theory,
            parameters.sectors(parameters.required(Ratios)),
            parameters.sectors(self),
            source_basis(parameters.lattice.L, self.smearing, self.loops),
            insertions if slabs > 2 else [],
        )
        return plans if slabs > 1 else []

    def fewest_slabs(self, parameters: Parameters, T: int) -> int:
        return (3 if self.insertions else 2) if max(parameters.lattice.T) == T else 1

    def tune(self, parameters: Parameters, tuning: RatioTuning) -> PassengerTuning:
        theory = parameters.theory
        each = (SWEEPS_BETWEEN_STATES + 3 * MEASUREMENT_IN_SWEEPS) * theory.sweep_seconds(tuning.levels.T)
        states = np.clip(
            _AVERAGING_SHARE * tuning.config_seconds(theory) / each, _FEWEST_STATES, _MOST_STATES
        )
        return PassengerTuning(self.sub_averages or int(states), subtracted=bool(tuning.subtraction))

    def measure(
        self,
        parameters: Parameters,
        tuning: RatioTuning,
        families: list[Family],
        stream: Stream,
        lattices: Fields,
        closing: Elements | None = None,
    ) -> Arrays:
        """The plain correlator is that of the periodic lattices, and the rest belongs where the slabs are."""
        assert tuning.passenger
        theory, tiling, arrays = parameters.theory, tuning.levels.outermost, Arrays()
        for plan in self.plans(parameters, len(tiling)):
            if not (family := next((one for one in families if plan.channel in one.channels), None)):
                continue
            states, rng = tuning.passenger.sub_averages, (stream / str(plan.channel)).generator()
            operators, plain = measure_sources(theory, plan, family, lattices, tiling, states, rng)
            if closing is None:
                arrays[plan.array_name("plain")] = plain
            else:
                arrays[plan.array_name("closing")] = family.matrices(plan.channel, closing)
            if tuning.is_hopped(plan.channel) == (closing is not None):
                arrays |= operators
                if source := plan.subtracted(tuning):
                    boundaries = np.take(lattices, boundary_times(tiling), axis=1)
                    arrays[plan.array_name("subtracted")] = source_values(theory, source, family, boundaries)
        return {
            name: a.astype(np.complex64 if np.iscomplexobj(a) else np.float32) for name, a in arrays.items()
        }

    def subtracted_insertions(self, parameters: Parameters, tuning: RatioTuning) -> Insertions:
        def matrices(plan: CorrelatorPlan, insertion: Insertion, fields: Fields) -> np.ndarray:
            turns = POINT_GROUP[orientations(plan.channel, parameters.theory.group)]
            return insertion.matrices(insertion.measure(fields, turns))

        return {
            plan.channel: {plan.array_name(one): partial(matrices, plan, one) for one in plan.insertions}
            for plan in self.plans(parameters, len(tuning.levels.outermost))
            if plan.subtracted(tuning)
        }
