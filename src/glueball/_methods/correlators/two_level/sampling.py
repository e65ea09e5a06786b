"""Products of a source in one slab and a sink in the next, with the action on the frozen slice between them.

Given the frozen slices the slabs are independent, so the mean of a product is the product of each slab's own
mean. The action's temporal terms lie inside the slabs, and are averaged along with the operator there.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from glueball._methods.correlators.probes import Probe, gaps
from glueball._operators.orbit import Complex
from glueball._sampling.light_states import MEASUREMENT_IN_SWEEPS
from glueball._sampling.slabs import equal_tiles
from glueball._store.rounds import rounds
from glueball._theories.protocol import Fields, Measurable

Real = NDArray[np.float64]

_SWEEPS_BETWEEN_STATES, _SWEEPS_BETWEEN_MEASUREMENTS = 5, 10
# A spatial spacing nearer to a boundary the signal is e^E larger, and needs at least this many times fewer
# states.
_THINNING = 4
_ACTIONS_IN_SWEEPS = 5


def _strides(thickness: int, xi: float) -> list[int]:
    """How many states lie between two looks at each depth, from a boundary to the middle."""
    return [round(_THINNING ** (step / max(1, xi))) for step in range(thickness // 2, -1, -1)]


def measurement_sweeps(thickness: int, states: int, xi: float) -> float:
    """The nominal cost of one measurement, in sweeps of the lattice."""
    slices = (1 + thickness % 2) + sum(2 / stride for stride in _strides(thickness, xi)[1:-1])
    looking = (slices * MEASUREMENT_IN_SWEEPS / 2 + _ACTIONS_IN_SWEEPS) / thickness
    return _SWEEPS_BETWEEN_MEASUREMENTS + states * (_SWEEPS_BETWEEN_STATES + looking)


def sample_products(
    theory: Measurable,
    probes: Sequence[Probe],
    fields: Fields,
    thickness: int,
    states: int,
    measurements: int,
    rng: np.random.Generator,
) -> list[Real]:
    """For each probe, means [chain, insertion, t, operator, operator] along the chains. `fields` advance.

    The insertions are 1, the action's spatial terms, and its temporal ones. The last operator is 1.
    """
    totals: list[Any] = [0.0] * len(probes)
    for _ in rounds(measurements, fields, rng, totals):
        theory.update(fields, _SWEEPS_BETWEEN_MEASUREMENTS, rng)
        slabs = equal_tiles(fields, fields.shape[1], thickness)
        spatial = theory.actions(slabs[:, :2])[0][:, 0].reshape(len(fields), -1)
        for n, ends in enumerate(_sub_averages(theory, probes, slabs, states, rng)):
            totals[n] += _join(ends, spatial)
        # The slices that were furthest from the frozen ones have forgotten most, and are frozen next.
        fields[...] = np.roll(slabs[:, :-1].reshape(fields.shape), thickness // 2, axis=1)
    return [total / measurements for total in totals]


def _sub_averages(
    theory: Measurable, probes: Sequence[Probe], slabs: Fields, states: int, rng: np.random.Generator
) -> list[Complex]:
    """For each probe, [depth, weight, slab, end, operator, component]. The slabs are updated in place.

    Depths count from the bottom end and from the top one. The weights are 1, and the temporal terms of the
    action that touch that end.
    """
    thickness = slabs.shape[1] - 1
    strides = _strides(thickness, theory.xi)
    totals: list[dict[int, Any]] = [dict.fromkeys(range(len(strides)), 0.0) for _ in probes]
    for state in rounds(states, slabs, rng, totals, innermost=True):
        if state:
            theory.update(slabs, _SWEEPS_BETWEEN_STATES, rng, slab=True)
        layers = slabs[:, [0, 1, -2, -1]].reshape(-1, 2, *slabs.shape[2:])
        temporal = theory.actions(layers)[1].reshape(-1, 2, 1, 1)
        for depth in (depth for depth, stride in enumerate(strides) if state % stride == 0):
            times, ends = np.unique([depth, thickness - depth], return_inverse=True)
            for probe, total in zip(probes, totals, strict=True):
                values = probe.measure(slabs[:, times])[:, ends]
                values = np.concatenate([values, np.ones_like(values[:, :, :1])], axis=2, dtype=complex)
                total[depth] += np.array([values, values * temporal])
    counts = [len(range(0, states, stride)) for stride in strides]
    return [np.array([total[depth] / count for depth, count in enumerate(counts)]) for total in totals]


def _join(averages: Complex, spatial: Real) -> Real:
    """`spatial` is the action on each slab's bottom slice, as [chain, slab]."""
    averages = averages.reshape(*averages.shape[:2], *spatial.shape, *averages.shape[3:])
    above, below = averages[..., 0, :, :], np.roll(averages[..., 1, :, :], 1, axis=3)

    def across(source: int, sink: int) -> Real:
        pairs = np.einsum("vcsaj,wcsbj->vwcsab", below[source], above[sink].conj()).real / above.shape[-1]
        insertions = pairs[0, 0], pairs[0, 0] * spatial[..., None, None], (pairs[0, 1] + pairs[1, 0]) / 2
        return np.stack(insertions, axis=1).mean(axis=2)

    # A reflection in time swaps the gaps and the operators, and leaves the value alone.
    products = np.stack(
        [_mean([across(*gaps(t)), across(*gaps(t)[::-1])]) for t in range(2 * len(averages) - 1)], axis=2
    )
    return _mean([products, products.swapaxes(-1, -2)])


def _mean(arrays: Sequence[Real]) -> Real:
    return np.mean(arrays, axis=0)
