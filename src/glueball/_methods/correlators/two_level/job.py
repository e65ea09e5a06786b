"""The matrix elements on one lattice. A unit holds whole Markov chains."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from glueball._device import device
from glueball._interface.forecast import Harvest, Prospect, unseen
from glueball._interface.job import Arrays, Job
from glueball._methods.correlators.two_level.sampling import measurement_sweeps, sample_products
from glueball._methods.correlators.two_level.settings import MatrixElements
from glueball._sampling.light_states import find_light_states, held_share, is_complex
from glueball._sampling.thermalise import Thermalisation
from glueball._store.rounds import once
from glueball._symmetry.channel import Channel

_FEWEST_STATES, _MOST_STATES = 4, 1000
_MEASURING_OVER_THERMALISING = 8


def products_name(channel: Channel) -> str:
    return f"products {channel}"


@dataclass(frozen=True)
class TwoLevelTuning:
    thermalisation: Thermalisation
    chains: int  # of a unit
    sub_averages: int
    measurements: int  # of a chain
    energies: dict[str, float]  # rough ones, of the channels with a signal


class MatrixElementJob(Job[TwoLevelTuning]):
    method = "matrix_elements"

    @property
    def settings(self) -> MatrixElements:
        return self.parameters.required(MatrixElements)

    @property
    def slab(self) -> int:
        return self.settings.thickness(self.parameters)

    def pilot(self) -> TwoLevelTuning:
        settings, (thermalisation, fields) = self.settings, self.thermalise()
        channels = [probe.channel for probe in settings.probes(self.parameters).values()]
        rng = (self.stream / "states").generator()
        light = once(lambda: find_light_states(self.theory, fields, channels, rng))
        energies = {str(channel): state.energy for channel, state in light.items()}
        # Variance × time is least where the noise of a sub-average equals what the boundaries hold.
        held = max((held_share(energy, self.slab) for energy in energies.values()), default=0.0)
        states = settings.sub_averages or round(
            np.clip(1 / max(held, 1 / _MOST_STATES), _FEWEST_STATES, None)
        )
        wanted = (
            _MEASURING_OVER_THERMALISING
            * thermalisation.sweeps
            / measurement_sweeps(self.slab, states, self.theory.xi)
        )
        measurements = settings.measurements or math.ceil(wanted)
        return TwoLevelTuning(
            thermalisation, device().batch(self.theory.group.L), states, measurements, energies
        )

    def energy_errors(self, tuning: TwoLevelTuning) -> dict[str, float | None]:
        """A model of each sector's error at the widest separation, from one configuration."""
        thickness, group = self.slab, self.theory.group
        errors: dict[str, float | None] = {}
        for sector in self.parameters.sectors(self.settings):
            channel, errors[sector.name] = sector.channels[0], None
            if energy := tuning.energies.get(str(channel)):
                noise = held_share(energy, thickness) + 1 / tuning.sub_averages
                parts = (
                    (1 + is_complex(channel, group)) * channel.dimension * len(channel.orientations(group))
                )
                signal = math.exp(-2 * energy * (thickness // 2))
                errors[sector.name] = noise / signal / math.sqrt(parts * (self.T // thickness))
        return errors

    def choices(self, tuning: TwoLevelTuning) -> Iterator[str]:
        if names := [name for name, error in self.energy_errors(tuning).items() if error is None]:
            yield unseen(names)

    def prospects(self, tuning: TwoLevelTuning) -> list[Prospect]:
        return [
            Prospect(f"the effective energy of {name} at the widest separation", error)
            for name, error in self.energy_errors(tuning).items()
            if error
        ]

    def harvest(self, tuning: TwoLevelTuning, units: int, asked: int | None) -> Harvest:
        return self.chain_harvest(units * tuning.chains, tuning.measurements)

    def unit(self, tuning: TwoLevelTuning, index: int) -> Arrays:
        first, probes = index * tuning.chains, list(self.settings.probes(self.parameters).values())
        fields = self.configurations(tuning.thermalisation.sweeps, first, tuning.chains)
        arrays = self.inspect(fields, first)
        counts = self.slab, tuning.sub_averages, tuning.measurements
        rng = (self.stream / "measurements" / index).generator()
        products = sample_products(self.theory, probes, fields, *counts, rng)
        return arrays | {products_name(p.channel): own for p, own in zip(probes, products, strict=True)}

    def units_for(self, tuning: TwoLevelTuning, configs: int) -> int:
        return math.ceil(configs / tuning.measurements / tuning.chains)

    def unit_seconds(self, tuning: TwoLevelTuning) -> float:
        sweeps = tuning.measurements * measurement_sweeps(self.slab, tuning.sub_averages, self.theory.xi)
        return tuning.chains * (tuning.thermalisation.sweeps + sweeps) * self.theory.sweep_seconds(self.T)

    def memory(self) -> int:
        slabs = self.T // self.slab
        return device().batch(self.theory.group.L) * self.theory.field_bytes(5 * self.T + 16 * slabs)
