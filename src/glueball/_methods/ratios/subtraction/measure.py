"""What a subtraction measures: its term in each slab, and correlators on long lattices."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from glueball._methods.ratios.sampling.family import Family, turn
from glueball._methods.ratios.sampling.model import Amplitudes, measure_amplitudes
from glueball._methods.ratios.sampling.multilevel import Matrices, tiles
from glueball._methods.ratios.subtraction.plan import SWEEPS_BETWEEN_STATES, LongLattice, Source
from glueball._sampling.light_states import SWEEPS_BETWEEN_LOOKS
from glueball._store.rounds import rounds
from glueball._symmetry.channel import Channel
from glueball._theories.protocol import Fields, Measurable


def moments_name(channel: Channel, thickness: int) -> str:
    return f"moments {thickness} {channel}"


def source_terms(theory: Measurable, source: Source, family: Family, slabs: Fields) -> Matrices:
    """λ φ(U)* φ(V) over the irrep's dimension, indexed as M is: [slab, orientation, row, column]."""
    channel, ends, n = source.channel, slabs[:, [0, -1]], source.channel.dimension
    turned = [
        theory.act(np.tile(turn(theory.group, channel, image), (len(ends), 1)), ends)
        for image in family.orientations(channel)
    ]
    phi = np.stack([measure_amplitudes(theory, [source.state], f)[channel][..., :n] for f in turned], axis=2)
    return source.strength(slabs.shape[1] - 1) / n * phi[:, 0, :, :, None].conj() * phi[:, 1, :, None, :]


def long_moments(
    theory: Measurable,
    sources: Sequence[Source],
    lattice: LongLattice,
    fields: Fields,
    rng: np.random.Generator,
) -> dict[str, NDArray[np.float64]]:
    """Correlation matrices on the long `fields`, indexed [chain, kind, separation, row, column].

    The kinds are the operators X = (1, χ, |φ|² − 1) of the vacuum sector, where χ is that of its lightest
    state, and their products with φ. The separations are 0 and the lattice's `thickness`.
    """
    totals = {source: np.zeros((len(fields), 2, 2, 3, 3)) for source in sources}
    states = [state for source in sources for state in (source.state, source.scalar) if state]
    for _ in rounds(lattice.measurements, fields, rng, *totals.values()):
        theory.update(fields, SWEEPS_BETWEEN_LOOKS, rng)
        slabs = tiles(fields, [lattice.thickness] * (lattice.T // lattice.thickness), lattice.thickness)
        history: list[Amplitudes] = []
        for state in rounds(lattice.sub_averages, slabs, rng, history, innermost=True):
            if state:
                theory.update(slabs, SWEEPS_BETWEEN_STATES, rng, slab=True)
            history.append(measure_amplitudes(theory, states, slabs[:, lattice.depths]))
        amplitudes = {channel: np.array([look[channel] for look in history]) for channel in history[0]}
        for source, total in totals.items():
            for kind, values in enumerate(_operators(source, amplitudes)):
                total[:, kind] += _correlate(values.reshape(len(values), len(fields), -1, *values.shape[2:]))
    return {
        moments_name(source.channel, lattice.thickness): total / lattice.measurements
        for source, total in totals.items()
    }


def _operators(source: Source, amplitudes: Amplitudes) -> tuple[np.ndarray, np.ndarray]:
    """X and X φ, each indexed [state, slab, depth, orientation, component, operator]."""
    phi = amplitudes[source.channel]
    phi = phi.reshape(*phi.shape[:-1], -1, source.channel.dimension)
    square = np.mean(np.abs(phi) ** 2, axis=-1, keepdims=True)
    scalar = amplitudes[source.scalar.channel].real[..., None] if source.scalar else 0.0
    vacuum = np.stack(np.broadcast_arrays(1.0, scalar, square - 1), axis=-1)
    return vacuum, vacuum * phi[..., None]


def _correlate(values: np.ndarray) -> NDArray[np.float64]:
    """From [state, chain, slab, ..., operator] to [chain, separation, row, column].

    Different slabs are independent at fixed boundaries, so there the product of the averages is taken.
    """

    def mean_product(first: np.ndarray, second: np.ndarray) -> NDArray[np.float64]:
        rows, columns = (array.reshape(len(array), -1, array.shape[-1]) for array in (first, second))
        product = (rows.swapaxes(1, 2) @ columns.conj()).real / rows.shape[1]
        return (product + product.swapaxes(1, 2)) / 2

    by_chain, averages = values.swapaxes(0, 1), values.mean(axis=0)
    return np.stack(
        [mean_product(by_chain, by_chain), mean_product(averages, np.roll(averages, 1, axis=1))], axis=1
    )
