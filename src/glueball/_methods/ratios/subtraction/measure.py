"""What a subtraction measures: its term in each slab, and correlators on long lattices."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from glueball._methods.ratios.sampling.family import Family, turn
from glueball._methods.ratios.sampling.model import measure_amplitudes
from glueball._methods.ratios.sampling.multilevel import Matrices
from glueball._methods.ratios.subtraction.plan import SWEEPS_BETWEEN_STATES, LongLattice, Source
from glueball._sampling.light_states import SWEEPS_BETWEEN_LOOKS
from glueball._sampling.slabs import equal_tiles
from glueball._store.rounds import rounds
from glueball._symmetry.channel import Channel
from glueball._theories.protocol import Fields, Measurable

# By sector and by name, operators as matrices [replica, t, orientation, row, column] on the components of φ.
Insertions = Mapping[Channel, Mapping[str, Callable[[Fields], np.ndarray]]]


def moments_name(subject: Channel | str, thickness: int) -> str:
    """Of a subtracted channel, or of an insertion by its name."""
    return f"moments {thickness} {subject}"


def source_values(theory: Measurable, source: Source, family: Family, fields: Fields) -> Matrices:
    """φ, indexed [replica, t, orientation, component]."""
    channel, n = source.channel, source.channel.dimension
    turned = [
        theory.act(np.tile(turn(theory.group, channel, image), (len(fields), 1)), fields)
        for image in family.orientations(channel)
    ]
    return np.stack([measure_amplitudes(theory, [source.state], f)[channel][..., :n] for f in turned], axis=2)


def source_terms(theory: Measurable, source: Source, family: Family, slabs: Fields) -> Matrices:
    """λ φ(U)* φ(V) over the irrep's dimension, indexed as M is: [slab, orientation, row, column]."""
    phi, n = source_values(theory, source, family, slabs[:, [0, -1]]), source.channel.dimension
    return source.strength(slabs.shape[1] - 1) / n * phi[:, 0, :, :, None].conj() * phi[:, 1, :, None, :]


def long_moments(
    theory: Measurable,
    sources: Sequence[Source],
    insertions: Insertions,
    lattice: LongLattice,
    fields: Fields,
    rng: np.random.Generator,
) -> dict[str, NDArray[np.float64]]:
    """Correlation matrices on the long `fields`, indexed [chain, kind, separation, row, column].

    The kinds are the operators X = (1, χ, |φ|² − 1) of the vacuum sector, where χ is that of its lightest
    state, and their products with φ. The separations are 0 and the lattice's `thickness`. An insertion has
    an array of its own, in which it multiplies the operators of the columns.
    """
    totals: dict[str, NDArray[np.float64]] = {}
    states = [state for source in sources for state in (source.state, source.scalar) if state]
    meters = {name: meter for own in insertions.values() for name, meter in own.items()}

    def add(subject: Channel | str, kinds: list[NDArray[np.float64]]) -> None:
        name = moments_name(subject, lattice.thickness)
        totals[name] = totals.get(name, 0) + np.stack(kinds, axis=1)

    for _ in rounds(lattice.measurements, fields, rng, totals):
        theory.update(fields, SWEEPS_BETWEEN_LOOKS, rng)
        slabs = equal_tiles(fields, lattice.T, lattice.thickness)
        history: list[dict[Channel | str, np.ndarray]] = []
        for state in rounds(lattice.sub_averages, slabs, rng, history, innermost=True):
            if state:
                theory.update(slabs, SWEEPS_BETWEEN_STATES, rng, slab=True)
            slices = slabs[:, lattice.depths]
            history.append({name: meter(slices) for name, meter in meters.items()})
            history[-1].update(measure_amplitudes(theory, states, slices).items())
        looks = {key: np.array([look[key] for look in history]) for key in history[0]}
        for source in sources:
            kinds = _operators(source, looks)
            add(source.channel, [_correlate(values, len(fields)) for values in kinds])
            for insertion in insertions.get(source.channel, ()):
                matrices = looks[insertion].swapaxes(-1, -2)
                scalar = np.einsum("...ii->...", matrices)[..., None, None] / source.channel.dimension
                pairs = zip(kinds, (scalar * kinds[0], matrices @ kinds[1]), strict=True)
                add(
                    insertion,
                    [_correlate(np.concatenate(pair, -1), len(fields))[..., :3, 3:] for pair in pairs],
                )
    return {name: total / lattice.measurements for name, total in totals.items()}


def _operators(
    source: Source, amplitudes: Mapping[Channel | str, np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """X and X φ, each indexed [state, slab, depth, orientation, component, operator]."""
    phi = amplitudes[source.channel]
    phi = phi.reshape(*phi.shape[:-1], -1, source.channel.dimension)
    square = np.mean(np.abs(phi) ** 2, axis=-1, keepdims=True)
    scalar = amplitudes[source.scalar.channel].real[..., None] if source.scalar else 0.0
    vacuum = np.stack(np.broadcast_arrays(1.0, scalar, square - 1), axis=-1)
    return vacuum, vacuum * phi[..., None]


def _correlate(values: np.ndarray, chains: int) -> NDArray[np.float64]:
    """From [state, slab of a chain, ..., operator] to [chain, separation, row, column].

    Different slabs are independent at fixed boundaries, so there the product of the averages is taken.
    """

    def mean_product(first: np.ndarray, second: np.ndarray) -> NDArray[np.float64]:
        rows, columns = (array.reshape(len(array), -1, array.shape[-1]) for array in (first, second))
        product = (rows.swapaxes(1, 2) @ columns.conj()).real / rows.shape[1]
        return (product + product.swapaxes(1, 2)) / 2

    values = values.reshape(len(values), chains, -1, *values.shape[2:])
    by_chain, averages = values.swapaxes(0, 1), values.mean(axis=0)
    return np.stack(
        [mean_product(by_chain, by_chain), mean_product(averages, np.roll(averages, 1, axis=1))], axis=1
    )
