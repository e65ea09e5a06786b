"""The census on one lattice. A unit runs a few long chains, and makes rings of slices from their ends."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property, partial

import numpy as np

from glueball._device import device
from glueball._interface.forecast import Harvest, Prospect, unseen
from glueball._interface.job import Arrays, Job
from glueball._methods.census import tuning as tune
from glueball._methods.census.model import weight_slope
from glueball._methods.census.sampling.forces import Slab
from glueball._methods.census.sampling.images import Images
from glueball._methods.census.sampling.ring import BOUNDARIES, boundary_operators, force_products
from glueball._methods.census.settings import Census
from glueball._methods.census.tuning import BASIS, CensusTuning
from glueball._sampling.correlators import sample_correlators
from glueball._sampling.light_states import LightStates, look_until_sure
from glueball._sampling.streams import Stream
from glueball._sampling.thermalise import thermalised
from glueball._store.rounds import once
from glueball._symmetry.channel import Channel
from glueball._symmetry.group import Elements
from glueball._theories.protocol import Fields


class CensusJob(Job[CensusTuning]):
    method = "census"

    @property
    def settings(self) -> Census:
        return self.parameters.required(Census)

    @cached_property
    def images(self) -> Images:
        return Images(self.theory.group, self.settings.channels(self.parameters), self.settings.images)

    def pilot(self) -> CensusTuning:
        return self.look(always=False)

    def look(self, *, always: bool) -> CensusTuning:
        """The tuning has rough energies where it needs them, or they are `always` wanted."""
        settings, (thermalisation, fields) = self.settings, self.thermalise()
        states: LightStates = {}
        if looks := always or not (settings.slab and settings.sweeps):
            rng, channels = (self.stream / "states").generator(), self.images.channels
            states = once(lambda: look_until_sure(self.theory, fields, channels, rng, self._slab_for))
        slab, energies = self._slab_for(states), {channel: state.energy for channel, state in states.items()}
        settling = settings.settling or tune.choose_settling(slab, thermalisation.pilot_sweeps)
        wanted = [energies[c] for s in self.parameters.sectors(settings) for c in s.channels if c in energies]
        sweeps = settings.sweeps or tune.choose_sweeps(wanted, slab, self.theory.degrees, self.images.total)
        slab_sweeps = self.images.total * (settling + sweeps)
        measurements = settings.measurements or tune.choose_measurements(slab, slab_sweeps, self.T)
        named = {str(channel): energy for channel, energy in energies.items()} if looks else None
        chains = tune.chains_per_unit(self.theory, self.T)
        return CensusTuning(thermalisation, slab, settling, sweeps, measurements, chains, named)

    def energy_errors(self, tuning: CensusTuning) -> dict[str, float | None]:
        """A model of each sector's error from one ring. None if it, or every calibrator, showed no signal."""
        if (energies := tuning.energies) is None:
            return {}

        def seen(channels: Iterable[Channel]) -> list[tuple[float, float]]:
            """The energy of each that has a signal, and the variance of its ln J."""
            sweeps, found = self.images.total * tuning.sweeps, {c: energies.get(str(c)) for c in channels}
            return [
                (
                    energy,
                    tune.ring_variance(
                        self.theory.degrees, sweeps, energy, tuning.slab, is_vacuum=c.is_vacuum
                    ),
                )
                for c, energy in found.items()
                if energy
            ]

        calibrating = seen(sector.channels[0] for sector in self.settings.calibrators(self.parameters))
        errors: dict[str, float | None] = {}
        for sector in self.parameters.sectors(self.settings):
            errors[sector.name] = None
            if calibrating and (own := seen(sector.channels)):
                energy, variance = min(own)
                # The calibrators' standard energies add about as much again as their forces.
                variance += 2 / sum(1 / other for _, other in calibrating)
                errors[sector.name] = math.sqrt(variance) / weight_slope(energy, tuning.slab)
        return errors

    def choices(self, tuning: CensusTuning) -> Iterator[str]:
        errors = self.energy_errors(tuning)
        if names := [name for name, error in errors.items() if error is None]:
            yield unseen(names)

    def prospects(self, tuning: CensusTuning) -> list[Prospect]:
        errors = self.energy_errors(tuning)
        return [Prospect(f"the energy of {name}", error) for name, error in errors.items() if error]

    def harvest(self, tuning: CensusTuning, units: int, asked: int | None) -> Harvest:
        rings = units * tuning.rings
        return Harvest(rings, rings)

    def unit(self, tuning: CensusTuning, index: int) -> Arrays:
        stream = self.stream / "units" / index
        arrays = once(partial(self.run_chains, tuning, index, stream / "chains"))
        boundaries = np.split(arrays.pop("boundaries"), tuning.rings)
        rings = [once(partial(self._ring, tuning, own, stream / n)) for n, own in enumerate(boundaries)]
        return arrays | {name: np.array([ring[name] for ring in rings]) for name in rings[0]}

    def units_for(self, tuning: CensusTuning, configs: int) -> int:
        """A configuration is a ring, which is one sample."""
        return math.ceil(configs / tuning.rings)

    def unit_seconds(self, tuning: CensusTuning) -> float:
        seconds = self.theory.sweep_seconds
        each = tune.SWEEPS_BETWEEN_MEASUREMENTS + tune.MEASUREMENT_IN_SWEEPS
        chain = (tuning.thermalisation.sweeps + tuning.measurements * each) * seconds(self.T)
        slab = self.images.total * (tuning.settling + tuning.sweeps) * seconds(tuning.slab)
        return tuning.chains * chain + tuning.rings * BOUNDARIES * slab

    def memory(self) -> int:
        rings = tune.chains_per_unit(self.theory, self.T) // BOUNDARIES
        forces = 4 * 2 * self.images.total * self.theory.degrees * (2 * BOUNDARIES * rings + 2)
        return 6 * device().batch(self.theory.group.L) * self.theory.field_bytes(self.T) + forces

    def run_chains(self, tuning: CensusTuning, index: int, stream: Stream) -> Arrays:
        rng, channels = stream.generator(), self.images.channels
        fields = thermalised(self.theory, self.T, tuning.chains, tuning.thermalisation.sweeps, rng)
        arrays = self.inspect(fields, index * tuning.chains)
        between = tune.SWEEPS_BETWEEN_MEASUREMENTS
        arrays |= sample_correlators(self.theory, fields, channels, BASIS, tuning.measurements, between, rng)
        return arrays | {"boundaries": fields[: tuning.rings * BOUNDARIES, :1].copy()}

    def _slab_for(self, states: LightStates) -> int:
        return self.settings.slab or tune.choose_slab(
            {c: state.energy for c, state in states.items()}, self.T
        )

    def _ring(self, tuning: CensusTuning, boundaries: Fields, stream: Stream) -> Arrays:
        slab = Slab(self.theory, tuning.slab, tuning.settling, tuning.sweeps)
        g = self.images.draw((stream / "images").generator())
        batches = list(enumerate(np.split(g, range(slab.batch, len(g), slab.batch))))

        def batch(n: int, number: int, elements: Elements) -> np.ndarray:
            ends, rng = boundaries[[n, (n + 1) % BOUNDARIES]], (stream / n / number).generator()
            return once(lambda: slab.forces(ends, elements, rng))

        forces = [np.concatenate([batch(n, *pair) for pair in batches]) for n in range(BOUNDARIES)]
        operators = boundary_operators(self.theory, BASIS, self.images, g, boundaries)
        return force_products(self.images, g, forces) | operators
