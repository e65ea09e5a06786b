"""Exact correlators of the free scalar field, by Wick's theorem on lattices with a twist in time."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

from glueball._operators.orbit import Complex
from glueball._symmetry.channel import Channel
from glueball._theories.protocol import Fields
from glueball._theories.scalar.theory import ScalarField
from tests.oracles.scalar import twisted_ratios


def mode_forms(theory: ScalarField, measure: Callable[[Fields], Complex]) -> Complex:
    """The first operator as a vector or a symmetric matrix in the modes, for each of its components.

    `measure` gives values [replica, t, operator, component] that are linear or quadratic in the field.
    """
    waves = theory.modes[1].T.reshape(-1, 1, *(theory.L,) * 3)
    single = measure(waves)[:, 0, 0].T
    if np.allclose(measure(-waves)[:, 0, 0].T, -single) and not np.allclose(single, 0):
        return single
    sums = measure(waves + waves.swapaxes(0, 1))[:, :, 0].T
    return (sums - single[:, None] - single[:, :, None]) / 2


class ExactCorrelators:
    """Traces over the sector `vacuum`, divided by its partition function. Channel() is every state."""

    def __init__(self, theory: ScalarField, T: int, vacuum: Channel) -> None:
        g = theory.group.subgroup(vacuum.indices)
        curvature, waves = theory.modes
        self.T, self._energies = T, np.arccosh(curvature / 2)
        ratios = twisted_ratios(theory, T, g)
        self._weights = ratios / ratios.sum()
        states = np.broadcast_to(
            waves.T.reshape(-1, *(theory.L,) * 3), (len(g), len(waves), *(theory.L,) * 3)
        )
        self._twists = theory.act(g, states).reshape(len(g), *waves.shape) @ waves
        self._windings = np.linalg.inv(np.eye(len(waves)) - np.exp(-T * self._energies) * self._twists)

    def two_point(self, source: Complex, t: int) -> float:
        """The mean over j of ⟨O_j†(t) O_j(0)⟩."""
        return float(np.mean([self.moment([(0, form), (t, form.conj())]) for form in source]))

    def three_point(
        self, source: Complex, insertion: Complex, coupling: NDArray[np.float64], t1: int, t2: int
    ) -> float:
        """The reduced ⟨O†(t1 + t2) J(t1) O(0)⟩, with ⟨J⟩ subtracted from J."""
        total = 0.0
        for j, k, sink in np.argwhere(coupling):
            ends, middle = [(0, source[j]), (t1 + t2, source[sink].conj())], [(t1, insertion[k])]
            connected = self.moment(ends + middle) - self.moment(ends) * self.moment(middle)
            total += coupling[j, k, sink] * connected
        return total / len(source)

    def moment(self, operators: Sequence[tuple[int, Complex]]) -> float:
        """The real part of the mean of a product of forms, each given with its time."""
        times: list[int] = []
        forms: list = []
        for time, form in operators:
            forms += [form, list(range(len(times), len(times) + form.ndim))]
            times += [time] * form.ndim
        twist = len(times)
        lines = {
            abs(a - b): self._propagator(abs(a - b)) for a, b in combinations_with_replacement({*times}, 2)
        }
        total = 0.0
        for pairs in _pairings(sorted(range(len(times)), key=times.__getitem__)):
            factors = [
                x for early, late in pairs for x in (lines[times[late] - times[early]], [twist, late, early])
            ]
            total += self._weights @ np.einsum(*forms, *factors, [twist], optimize=("greedy", 2**30)).real
        return float(total)

    def _propagator(self, t: int) -> NDArray[np.float64]:
        """⟨φ_a(t) φ_b(0)⟩ for each twist, from all the ways round the lattice in either direction."""
        forwards = np.exp(-self._energies * t) * self._windings
        backwards = np.exp(-self._energies * (self.T - t)) * (self._twists @ self._windings).swapaxes(1, 2)
        return (forwards + backwards) / (2 * np.sinh(self._energies))


def _pairings(legs: list[int]) -> Iterator[list[tuple[int, int]]]:
    if not legs:
        yield []
    for partner in legs[1:]:
        for rest in _pairings([leg for leg in legs[1:] if leg != partner]):
            yield [(legs[0], partner), *rest]


def mode_correlators(theory: ScalarField, T: int, t1: int, t2: int) -> NDArray[np.float64]:
    """⟨φ(t2) J(0) φ(-t1)⟩ with no projector, as [J, mode].

    J is 1, the action's terms within the slice 0, and half of those that join it to its neighbours. The last
    two have their means subtracted.
    """
    curvature = theory.modes[0]
    energies = np.arccosh(curvature / 2)

    def line(t: int) -> NDArray[np.float64]:
        return np.cosh(energies * (T / 2 - t % T)) / (2 * np.sinh(energies) * np.sinh(energies * T / 2))

    temporal = sum((line(t1 + step) - line(t1)) * (line(t2 - step) - line(t2)) for step in (-1, 1)) / 2
    return np.array([line(t1 + t2), (curvature - 2) * line(t1) * line(t2), temporal])
