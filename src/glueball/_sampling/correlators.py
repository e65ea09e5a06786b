"""Correlation matrices of operators on time slices. Each Markov chain gives one independent sample."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from glueball._errors import GlueballError
from glueball._operators.basis import OperatorBasis
from glueball._operators.orbit import Complex
from glueball._sampling.pairs import Pairs, Real, sub_measurements
from glueball._sampling.thermalise import advance
from glueball._store.rounds import rounds
from glueball._symmetry.channel import Channel
from glueball._theories.protocol import Fields, Measurable

# The sums of each channel's products and means over the measurements of each chain.
Totals = dict[Channel, tuple[Real, Real]]

_PREFERRED_THICKNESS = 4


class Recorder(Protocol):
    """Is shown every configuration, and keeps what it takes in `batches`."""

    @property
    def batches(self) -> list[Any]: ...

    def add(self, fields: Fields, values: Mapping[Channel, Complex], chains: int) -> None: ...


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
    sub_averages: int = 1,
    thickness: int | None = None,
    max_separation: int = 6,
    recording: Recorder | None = None,
) -> dict[str, NDArray[Any]]:
    """Measures thermalised periodic `fields`, and advances them in place by `sweeps` between measurements.

    For each channel, under `array_names`, comes the upper triangle of C_ab(t) as [chain, t, pair]. A channel
    that holds the vacuum also has its operators' means [chain, t, operator], whose products are already
    subtracted, chain by chain: single precision could not hold the small difference otherwise.

    With `sub_averages` above 1, a measurement freezes one time slice in every `thickness`, and averages that
    many states of the slabs between them, `sweeps` apart.
    """
    if min(measurements, sub_averages, max_separation) < 1:
        raise GlueballError("measurements, sub_averages and max_separation must be at least 1")
    pairs = slice_pairs(fields.shape[1], max_separation, sub_averages, thickness)
    operators = theory.operators(channels, basis, all_orientations=True)

    totals: Totals = {}
    for n in rounds(measurements, fields, rng, totals, recording.batches if recording else []):
        if n:
            advance(theory, fields, sweeps, rng)
        states = sub_measurements(theory, fields, pairs, sweeps, rng, operators.measure)
        if recording:
            recording.add(fields, states[0], len(fields))
        for channel in operators.labels:
            add_moments(totals, channel, *pairs.moments(np.stack([state[channel] for state in states])))
    return mean_arrays(totals, measurements)


def slice_pairs(T: int, max_separation: int, sub_averages: int, thickness: int | None = None) -> Pairs:
    return Pairs(T, min(T // 2, max_separation), _slab_thickness(T, thickness), sub_averages)


def add_moments(totals: Totals, channel: Channel, products: Real, means: Real) -> None:
    earlier = totals.get(channel, (0, 0))
    totals[channel] = earlier[0] + products, earlier[1] + means


def mean_arrays(totals: Totals, measurements: int) -> dict[str, NDArray[Any]]:
    arrays: dict[str, NDArray[Any]] = {}
    for channel, sums in totals.items():
        correlator_name, mean_name = array_names(channel)
        products, means = (total / measurements for total in sums)
        a, b = np.triu_indices(means.shape[-1])
        triangle = (products[..., a, b] + products[..., b, a]) / 2
        if channel.is_vacuum:
            connected = triangle - means[..., a] * means[..., b]
            arrays |= {correlator_name: connected.astype(np.float32), mean_name: means}
        else:
            arrays[correlator_name] = triangle.astype(np.float32)
    return arrays


def _slab_thickness(T: int, thickness: int | None) -> int:
    divisors = [d for d in range(T, 1, -1) if T % d == 0]
    if thickness is None:
        return min(divisors, key=lambda d: abs(d - _PREFERRED_THICKNESS))
    if thickness not in divisors:
        raise GlueballError(
            f"the thickness of sub-averages must be 2 or more and divide T={T}, not {thickness}"
        )
    return thickness
