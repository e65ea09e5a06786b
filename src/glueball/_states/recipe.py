"""How one sector's states are found: our defaults, and the user's choices checked against the samples."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np

from glueball._errors import GlueballError
from glueball._fits.choice import FitChoice
from glueball._statistics.gevp import Real, best_operators, later_operators, pruned_operators


@dataclass(frozen=True)
class Recipe:
    """`operators` are the places of those that are used. The last `pairs` of all are pairs of flux loops.

    A large basis is `pruned` of the directions that are only noise. A `step` is so many slices that it
    counts as one does on an isotropic lattice.
    """

    pruned: bool = False
    pairs: int = 0
    gevp: tuple[int, int] | None = None
    window: tuple[int, int] | None = None
    operators: tuple[int, ...] | None = None
    step: int = 1

    @property
    def times(self) -> tuple[int, int]:
        """Of the GEVP."""
        return self.gevp or (0, self.step)

    def first_vectors(self, matrices: Real) -> Real:
        """From C_ab(t) as [chain, t, a, b], the GEVP's solutions over the first step as columns."""
        used = list(self.operators or range(matrices.shape[-1]))
        own = matrices[:, [0, self.step]][:, :, used][:, :, :, used].swapaxes(0, 1)
        found = pruned_operators(*own) if self.pruned else best_operators(*own.mean(axis=1))
        vectors = np.zeros((matrices.shape[-1], found.shape[1]))
        vectors[used] = found
        return vectors

    def vectors(self, matrices: Real, first: Real) -> Real:
        """The same between the `times`, from the `first_vectors`."""
        return first if self.times == (0, self.step) else later_operators(matrices, first, *self.times)


DEFAULT = Recipe()


def whole_step(step: float, last: int) -> int:
    """In slices. Two steps must fit into the `last` separation."""
    return max(1, min(round(step), last // 2))


def chosen_recipe(
    choice: FitChoice,
    labels: Sequence[str],
    last: int,
    where: str,
    *,
    pruned: bool = False,
    pairs: int = 0,
    step: float = 1,
) -> Recipe:
    """`last` is the largest separation that was measured, and `where` names the sector and its lattice."""
    # A window may reach past the samples, but needs two of them.
    needs = {
        "gevp": choice.gevp[1] if choice.gevp else 0,
        "window": choice.window[0] + 1 if choice.window else 0,
    }
    for key, needed in needs.items():
        if needed > last:
            raise GlueballError(
                f"[fits] {key} is {list(getattr(choice, key))}, but {where} is measured only up to t = {last}"
            )
    window = choice.window and (choice.window[0], min(choice.window[1], last))
    places = choice.operators and {n for wanted in choice.operators for n in _places(wanted, labels, where)}
    operators = tuple(sorted(places)) if places else None
    return Recipe(pruned, pairs, choice.gevp, window, operators, whole_step(step, last))


def _places(wanted: int | str, labels: Sequence[str], where: str) -> list[int]:
    places = [
        n
        for n, label in enumerate(labels)
        if wanted == n or (isinstance(wanted, str) and fnmatchcase(label, wanted))
    ]
    if not places:
        raise GlueballError(
            f"[fits] operators has {wanted!r}, which is none of those of {where}: they go from "
            f"0, {labels[0]!r}, to {len(labels) - 1}, {labels[-1]!r}"
        )
    return places
