"""Operators of the scalar field: φ for C=-, and products of two fields for C=+. They need no smearing."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

from glueball._errors import GlueballError
from glueball._operators.basis import OperatorBasis
from glueball._operators.irreducible import Catalogue, Meter, Multiplets, Operators
from glueball._operators.orbit import Complex, Shape, plane_waves
from glueball._symmetry.channel import ZERO, Channel, Vector
from glueball._symmetry.group import SymmetryGroup

_MOST_OPERATORS = 16
_WIDEST = 3


@dataclass(frozen=True)
class Monomial:
    """The product of the field at these points."""

    points: tuple[Vector, ...]
    L: int

    @property
    def winding(self) -> NDArray[np.int64]:
        return np.array(ZERO)

    def image(self, matrix: NDArray[np.int64], conjugate: bool) -> tuple["Monomial", int]:
        return self._at(self.points @ matrix), (-1) ** (conjugate * len(self.points))

    def restarts(self) -> list[tuple["Monomial", Vector]]:
        return [(self._at(np.subtract(self.points, point)), point) for point in self.points]

    def _at(self, points: NDArray[np.int64]) -> "Monomial":
        return Monomial(tuple(sorted(map(tuple, (points % self.L).tolist()))), self.L)


class ScalarOperators(Multiplets, Operators):
    nominal_sweeps = 12

    def on_device(self, fields: NDArray, rng: np.random.Generator | None = None) -> dict[Channel, Complex]:
        return self.values(fields)


@lru_cache(maxsize=16)
def scalar_operators(
    group: SymmetryGroup, channels: Sequence[Channel], basis: OperatorBasis, all_orientations: bool
) -> ScalarOperators:
    if basis.shapes:
        raise GlueballError("the scalar field has no Wilson loops, so it takes no loop shapes")
    widest = 0 if basis.built_in == "plaquette" else min(group.L // 2, _WIDEST)
    shapes: dict[str, Shape] = {"φ": Monomial((ZERO,), group.L)}
    for z, y, x in sorted(combinations_with_replacement(range(widest + 1), 3), key=lambda r: np.dot(r, r)):
        shapes[f"φ(0)φ({x},{y},{z})"] = Monomial((ZERO, (x, y, z)), group.L)
    catalogue = Catalogue(group, shapes, {}, _MOST_OPERATORS, levels=(0,), lightest_C=-1, meter=_meter)
    return ScalarOperators(catalogue, channels, all_orientations)


def _meter(amplitudes: list[tuple[Monomial, Vector]]) -> Meter:
    group = SymmetryGroup(amplitudes[0][0].L, centre=1)
    sites = np.indices((group.L,) * 3).reshape(3, -1).T
    plan = []
    for monomial in dict.fromkeys(monomial for monomial, _ in amplitudes):
        columns = [n for n, (other, _) in enumerate(amplitudes) if other == monomial]
        waves = plane_waves([amplitudes[n][1] for n in columns], group.L)
        factors = [group.site_index(sites + point) for point in monomial.points]
        plan.append((columns, factors, np.ascontiguousarray(waves.T).view(float)))

    def measure(slices: NDArray[np.float64]) -> Complex:
        phi = slices.reshape(len(slices), -1)
        result = np.empty((len(slices), 1, len(amplitudes)), complex)
        for columns, factors, waves in plan:
            result[:, 0, columns] = (np.prod([phi[:, factor] for factor in factors], axis=0) @ waves).view(
                complex
            )
        return result

    return measure
