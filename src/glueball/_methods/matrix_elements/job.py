"""The matrix elements on one lattice. A unit holds whole Markov chains."""

import math
from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

from glueball._display.as_json import Json
from glueball._interface.forecast import Harvest, Prospect, unseen
from glueball._interface.job import Arrays, Job
from glueball._methods.matrix_elements.sampling import measurement_sweeps, sample_products
from glueball._methods.matrix_elements.settings import MatrixElements
from glueball._sampling.light_states import find_light_states, is_complex
from glueball._sampling.sources import LANES
from glueball._store.rounds import once
from glueball._symmetry.channel import Channel

_FEWEST_STATES, _MOST_STATES = 4, 1000
_MEASURING_OVER_THERMALISING = 8


def products_name(channel: Channel) -> str:
    return f"products {channel}"


def held_share(energy: float, thickness: int) -> float:
    """The part of an operator's variance, as deep in a slab as it is measured, that the boundaries fix."""
    return sum(math.exp(-2 * energy * depth) for depth in (thickness // 2, (thickness + 1) // 2))


class MatrixElementJob(Job):
    method = "matrix_elements"

    @property
    def settings(self) -> MatrixElements:
        return self.parameters.required(MatrixElements)

    def pilot(self) -> Json:
        settings, (thermalisation, fields) = self.settings, self.thermalise()
        channels = [probe.channel for probe in settings.probes(self.parameters).values()]
        rng = (self.stream / "states").generator()
        light = once(lambda: find_light_states(self.theory, fields, channels, rng))
        energies = {str(channel): state.energy for channel, state in light.items()}
        # Variance × time is least where the noise of a sub-average equals what the boundaries hold.
        held = max((held_share(energy, settings.slab) for energy in energies.values()), default=0.0)
        states = settings.sub_averages or round(
            np.clip(1 / max(held, 1 / _MOST_STATES), _FEWEST_STATES, None)
        )
        wanted = (
            _MEASURING_OVER_THERMALISING * thermalisation.sweeps / measurement_sweeps(settings.slab, states)
        )
        return {
            "thermalisation": asdict(thermalisation),
            "sub_averages": states,
            "measurements": settings.measurements or math.ceil(wanted),
            "energies": energies,
        }

    def energy_errors(self, tuning: Json) -> dict[str, float | None]:
        """A model of each sector's error at the widest separation, from one configuration."""
        thickness, group = self.settings.slab, self.theory.group
        errors: dict[str, float | None] = {}
        for sector in self.parameters.sectors(self.settings):
            channel, errors[sector.name] = sector.channels[0], None
            if energy := tuning["energies"].get(str(channel)):
                noise = held_share(energy, thickness) + 1 / tuning["sub_averages"]
                parts = (
                    (1 + is_complex(channel, group)) * channel.dimension * len(channel.orientations(group))
                )
                signal = math.exp(-2 * energy * (thickness // 2))
                errors[sector.name] = noise / signal / math.sqrt(parts * (self.T // thickness))
        return errors

    def choices(self, tuning: Json) -> Iterator[str]:
        if names := [name for name, error in self.energy_errors(tuning).items() if error is None]:
            yield unseen(names)

    def prospects(self, tuning: Json) -> list[Prospect]:
        return [
            Prospect(f"the effective energy of {name} at the widest separation", error)
            for name, error in self.energy_errors(tuning).items()
            if error
        ]

    def harvest(self, tuning: Json, units: int, asked: int | None) -> Harvest:
        return self.chain_harvest(units * LANES, tuning["measurements"])

    def unit(self, tuning: Json, index: int) -> tuple[Arrays, Json]:
        fields = self.configurations(tuning["thermalisation"]["sweeps"], index * LANES, LANES)
        arrays, probes = (
            self.inspect(fields, index * LANES),
            list(self.settings.probes(self.parameters).values()),
        )
        counts = self.settings.slab, tuning["sub_averages"], tuning["measurements"]
        rng = (self.stream / "measurements" / index).generator()
        products = sample_products(self.theory, probes, fields, *counts, rng)
        return arrays | {products_name(p.channel): own for p, own in zip(probes, products, strict=True)}, {}

    def units_for(self, tuning: Json, configs: int) -> int:
        return math.ceil(configs / tuning["measurements"] / LANES)

    def unit_seconds(self, tuning: Json) -> float:
        sweeps = tuning["measurements"] * measurement_sweeps(self.settings.slab, tuning["sub_averages"])
        return LANES * (tuning["thermalisation"]["sweeps"] + sweeps) * self.theory.sweep_seconds(self.T)

    def memory(self) -> int:
        slabs = self.T // self.settings.slab
        return LANES * self.theory.field_bytes(5 * self.T + 16 * slabs)
