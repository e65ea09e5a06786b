"""Which loops of which links a basis holds. Grade 0 has smeared links alone, and the others block them.

Stored matrices are read with the labels that this file gives, so another choice needs another name.
"""

import math
from bisect import bisect
from dataclasses import dataclass

from glueball._action import Action, Wilson
from glueball._operators.basis import OperatorBasis
from glueball._symmetry.group import SymmetryGroup

SHAPES = {
    "plaquette": "+x+y-x-y",
    "rectangle": "+x+x+y-x-x-y",
    "chair": "+x+y+z-y-x-z",
    "twisted": "+x+y+z-x-y-z",
    "square": "+x+x+y+y-x-x-y-y",
    "hook": "+x+y+x+z-x-x-y-z",  # it has no symmetry, so its 96 images hold every irrep
}
_BUILT_IN = {"all": (*SHAPES,), "light": (*SHAPES,)[:-1], "plaquette": ("plaquette",), "none": ()}
# Rising weights damp all short waves, as a Chebyshev filter does. The sublattices then nearly agree.
_FIRST_WEIGHTS = (0.4, 0.55, 0.9, 1.3)
_LATER_WEIGHTS = (0.5, 0.9)
# Where the grades 2, 3 and 4 begin: at about a√σ = 0.34, 0.22 and 0.14, if the lattice is large enough.
_GRADE_BETAS = {2: (2.325, 2.455, 2.60), 3: (5.76, 5.99, 6.27), 4: (10.62, 11.0, 11.5)}
_GRADE_SIZES = (10, 16, 24)
_SMALLEST_BLOCKED_L, _USUAL_BLOCKED_L = 6, 10


@dataclass(frozen=True)
class Stage:
    """Loops of links of `span` sites, measured at these `levels` of further smearing.

    The links are made from the last stage's, after a step of smearing with each of the `weights`. A channel
    takes the `shapes` in order, up to `budget` operators a level.
    """

    span: int
    weights: tuple[float, ...]
    levels: tuple[int, ...]
    shapes: tuple[str, ...] = ("plaquette", "square", "chair", "hook", "rectangle", "twisted")
    budget: int = 6


_BLOCKED = {
    0: [],
    1: [Stage(2, _FIRST_WEIGHTS, (0, 3))],
    2: [Stage(2, _FIRST_WEIGHTS, (0, 2, 6)), Stage(4, _LATER_WEIGHTS, (0,))],
    3: [Stage(2, _FIRST_WEIGHTS, (0, 3)), Stage(4, _LATER_WEIGHTS, (1, 4))],
    4: [Stage(2, _FIRST_WEIGHTS, (2,)), Stage(4, _LATER_WEIGHTS, (1, 4)), Stage(8, _LATER_WEIGHTS, (1,))],
}


def chosen_grade(
    action: Action | None, group: SymmetryGroup, blocking: bool | None, *, own_smearing: bool
) -> int:
    """From 0 to 4. A glueball covers more sites on a finer lattice, and so must its operators.

    Only Wilson's coupling tells the spacing. Without it, L alone sets the grade.
    """
    if not (group.L >= _USUAL_BLOCKED_L and not own_smearing if blocking is None else blocking):
        return 0
    beta = action.beta if isinstance(action, Wilson) else math.inf
    return 1 + min(bisect(_GRADE_BETAS[group.centre], beta), bisect(_GRADE_SIZES, group.L))


def stages_of(basis: OperatorBasis, L: int) -> list[Stage]:
    """Coarse or small lattices need plain links, as do odd ones, round which blocked links cannot close."""
    blocked = _BLOCKED[basis.blocking] if L >= _SMALLEST_BLOCKED_L else []
    if basis.levels or not blocked or L % 2:
        levels, built_in = basis.levels_for(L), basis.built_in
    elif basis.blocking == 1:
        levels, built_in = (2,), "light"
    elif basis.shapes:
        levels, built_in = basis.levels_for(L), "none"
    else:
        return blocked
    return [Stage(1, (), levels, _BUILT_IN[built_in], budget=5), *blocked]
