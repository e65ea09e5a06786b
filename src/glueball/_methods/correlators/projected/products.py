"""Samples of projected correlators: operators, joined by the ratios M of the slabs that lie between them.

Contracting a source with the whole matrix M gives Σ_j P_lj O_j / n = O_l P_vacuum. So the states that run
round the back are already those of the vacuum's channel, and further projectors there would add only noise.
"""

from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glueball._methods.ratios.sampling.multilevel import Matrices, chain
from glueball._symmetry.clebsch_gordan import Real, reduced


class Placement(NamedTuple):
    """The operators' times, and the whole slabs between each and the next. Neither is wrapped round."""

    times: tuple[int, ...]
    slabs: tuple[range, ...]


def placements(T: int, thickness: int, gaps: tuple[int, ...]) -> list[Placement]:
    """All ways to set operators `gaps` apart with a projected slab in each gap and the most of them in all.

    No slab holds two operators, or an operator and a projector: their estimates would not be independent.
    """
    found = []
    for start in range(T if sum(gaps) < T else 0):
        times = tuple(accumulate(gaps, initial=start))
        slabs = tuple(range(-(-early // thickness), late // thickness) for early, late in pairwise(times))
        holding = [time % T // thickness for time in times if time % thickness]
        if all(slabs) and len(set(holding)) == len(holding):
            found.append(Placement(times, slabs))
    counts = [sum(map(len, placement.slabs)) for placement in found]
    return [placement for placement, count in zip(found, counts, strict=True) if count == max(counts)]


@dataclass(frozen=True)
class Products:
    """Samples are indexed [configuration, operator], and are traces over Z. None means that nothing fits."""

    sources: NDArray[np.complexfloating]  # [configuration, t, orientation, operator, component]
    slabs: Matrices  # [configuration, slab, orientation, row, column]

    @property
    def T(self) -> int:
        return self.sources.shape[1]

    @property
    def thickness(self) -> int:
        return self.T // self.slabs.shape[1]

    def two_point(self, t: int) -> Real | None:
        """Tr[P_vacuum T^(T-t) O_j† T^t O_j], averaged over j."""
        places = placements(self.T, self.thickness, (t,))
        total = sum(_overlap(self._created(place), self._at(place.times[-1]).conj()) for place in places)
        return np.divide(total, len(places)) if places else None

    def three_point(self, t1: int, t2: int, insertion: NDArray, coupling: Real) -> tuple[Real, Real] | None:
        """The reduced three-point function, and the two-point function from the very same estimates.

        `insertion` is indexed [configuration, t, orientation, component].
        """
        # A reflection in time swaps the gaps and leaves the value alone.
        orders = sorted({(t1, t2), (t2, t1)})
        places = [place for gaps in orders for place in placements(self.T, self.thickness, gaps)]
        totals = np.zeros((2, len(self.sources), self.sources.shape[3]))
        for place in places:
            created, absorbed = self._created(place), self._absorbed(place)
            elements = np.einsum(
                "coaj,cok,coal->coajkl", created, insertion[:, place.times[1] % self.T], absorbed
            )
            totals += reduced(elements, coupling).real.mean(axis=1), _overlap(created, absorbed)
        return (totals[0] / len(places), totals[1] / len(places)) if places else None

    def _created(self, place: Placement) -> Matrices:
        return self._at(place.times[0]) @ self._across(place.slabs[0])

    def _absorbed(self, place: Placement) -> Matrices:
        return self._at(place.times[-1]).conj() @ self._across(place.slabs[-1]).swapaxes(-1, -2)

    def _at(self, time: int) -> Matrices:
        return self.sources[:, time % self.T].astype(complex)

    def _across(self, slabs: range) -> Matrices:
        return chain(np.take(self.slabs, slabs, axis=1, mode="wrap").swapaxes(0, 1))


def vacuum_insertion(insertion: NDArray, vacuum: Matrices) -> Real:
    """Samples of Tr[P_vacuum T^T J]/Z for a scalar J: each slab's M with J on every slice outside it."""
    values = insertion.mean(axis=(2, 3), dtype=float)
    ratios = vacuum.real.mean(axis=(2, 3, 4))
    inside = values.reshape(*ratios.shape, -1)[..., 1:]
    outside = (values.sum(axis=1, keepdims=True) - inside.sum(axis=-1)) / (values.shape[1] - inside.shape[-1])
    return (outside * ratios).mean(axis=1)


def _overlap(created: Matrices, absorbed: Matrices) -> Real:
    return (created * absorbed).real.mean(axis=(1, 3))
