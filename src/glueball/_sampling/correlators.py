"""Correlation matrices of operators on time slices. Each Markov chain gives one independent sample."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from glueball._action import Action
from glueball._device import device
from glueball._fits.scale import Scale
from glueball._operators.basis import OperatorBasis
from glueball._operators.orbit import Complex
from glueball._sampling.chains import chains_from
from glueball._sampling.pairs import Pairs, Real
from glueball._sampling.slabs import sub_measurements
from glueball._store.rounds import rounds
from glueball._symmetry.channel import Channel
from glueball._theories.protocol import Fields, Measurable

_LONGEST_STEP = 0.22  # times 1/√σ
_PREFERRED_THICKNESS, USUAL_SEPARATION = 4, 6  # in steps


class Recorder(Protocol):
    """Is shown every configuration, and keeps what it takes in `batches`."""

    @property
    def batches(self) -> list[Any]: ...

    def add(self, fields: Fields, values: Mapping[Channel, Complex], chains: int) -> None:
        """Both are on the device, and run through all the chains for one measurement after another."""

    def arrays(self) -> dict[str, NDArray[Any]]: ...


def array_names(channel: Channel) -> tuple[str, str]:
    return f"{channel} correlator", f"{channel} mean"


def sample_correlators(
    theory: Measurable,
    fields: Fields,
    channels: Sequence[Channel],
    basis: OperatorBasis,
    measurements: int,
    sweeps: int,
    rng: np.random.Generator,
    *,
    pairs: Pairs | None = None,
    at_once: int = 1,
    resident: bool = False,
    exact: bool = True,
    recorders: Sequence[Recorder] = (),
) -> dict[str, NDArray[Any]]:
    """Measures thermalised periodic `fields`, and advances them in place by `sweeps` between measurements.

    For each channel, under `array_names`, comes the upper triangle of C_ab(t) as [chain, t, pair]. A channel
    that holds the vacuum also has its operators' means [chain, t, operator], whose products are already
    subtracted, chain by chain: single precision could not hold the small difference otherwise.

    The sub-averages of `pairs` are `sweeps` apart too. About `at_once` configurations are measured together.
    Unless they must be `exact`, the operators may take their cheaper estimate. `resident` is that of
    `chains_from`.
    """
    pairs = pairs or slice_pairs(fields.shape[1], USUAL_SEPARATION, 1)
    operators = theory.operators(channels, basis, all_orientations=True)
    measure = partial(operators.on_device, rng=None if exact else rng)
    size = min(measurements, max(1, at_once // len(fields)))
    room = np.empty_like(fields, shape=(size, *fields.shape)) if size > 1 else fields[None]
    totals: dict[Channel, tuple[Real, ...]] = {}  # of each chain's products and means
    chains, kept = None, [recorder.batches for recorder in recorders]
    for number in rounds(math.ceil(measurements / size), fields, rng, totals, *kept):
        first = number * size
        batch = room[: measurements - first]  # [measurement, chain, ...]
        # A task can stop between sub-averages, and must then find these configurations again.
        for _ in rounds(1, room, rng) if pairs.states > 1 else range(1):
            for n, configurations in enumerate(batch, first):
                if n:
                    chains = chains or chains_from(theory, fields, (n - 1) * sweeps, resident=resident)
                    chains.update(sweeps, rng)
                    chains.store(configurations)
                elif size > 1:
                    configurations[...] = fields
        if size > 1:
            fields[...] = batch[-1]
        together = batch.reshape(-1, *fields.shape[1:])
        states = sub_measurements(theory, together, pairs.tiling, pairs.states, sweeps, rng, measure)
        for recorder in recorders:
            recorder.add(together, states[0], len(fields))
        for channel in operators.labels:
            moments = pairs.moments(np.stack([state[channel] for state in states]))
            sums = (part.reshape(*batch.shape[:2], *part.shape[1:]).sum(axis=0) for part in moments)
            totals[channel] = tuple(map(np.add, totals.get(channel, (0, 0)), sums))
    parts = [
        _stored(channel, *(device().to_host(own) / measurements for own in sums))
        for channel, sums in totals.items()
    ]
    parts += [recorder.arrays() for recorder in recorders]
    return {name: array for part in parts for name, array in part.items()}


def slices_per_step(action: Action) -> float:
    """A step is the time in which correlators change: a slice of an isotropic lattice, and never less.

    It is at most a spatial spacing, and on a coarse lattice as long as a slice of a usual isotropic one.
    """
    scale = Scale(action)
    return max(1.0, scale.xi * min(1.0, _LONGEST_STEP / (scale.root_tension or _LONGEST_STEP)))


def slice_pairs(T: int, max_separation: int, sub_averages: int, step: float = 1) -> Pairs:
    divisors = (d for d in range(T, 1, -1) if T % d == 0)
    thickness = min(divisors, key=lambda d: abs(d - _PREFERRED_THICKNESS * step))
    return Pairs(T, min(T // 2, max_separation), thickness, sub_averages, step)


def _stored(channel: Channel, products: Real, means: Real) -> dict[str, NDArray[Any]]:
    correlator, mean = array_names(channel)
    a, b = np.triu_indices(means.shape[-1])
    triangle = (products[..., a, b] + products[..., b, a]) / 2
    if channel.is_vacuum:
        return {correlator: (triangle - means[..., a] * means[..., b]).astype(np.float32), mean: means}
    return {correlator: triangle.astype(np.float32)}
