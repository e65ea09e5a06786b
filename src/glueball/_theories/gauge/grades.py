"""Which loops of which links a basis holds. Grade 0 has smeared links alone, and the others block them.

Stored matrices are read with the labels that this file gives, so another choice needs another name.
"""

from dataclasses import dataclass, replace

from glueball._action import Action, Foreign
from glueball._fits.scale import Scale
from glueball._operators.basis import OperatorBasis
from glueball._symmetry.group import SymmetryGroup

SHAPES = {
    "plaquette": "+x+y-x-y",
    "rectangle": "+x+x+y-x-x-y",
    "chair": "+x+y+z-y-x-z",
    "twisted": "+x+y+z-x-y-z",
    "square": "+x+x+y+y-x-x-y-y",
    "hook": "+x+y+x+z-x-x-y-z",  # it has no symmetry, so its 96 images hold every irrep
    # So do the next three. Large loops of that kind are what the odd irreps and the excited states need.
    "crook": "+x+x+y-x+z-x-z-y",
    "saddle": "+x+x+y+z+y-x-x-y-y-z",
    "stair": "+x+x+y+y+z-x-y-x-z-y",
    "strip": "+x+x+x+y-x-x-x-y",
}
_SHORT = ("plaquette", "rectangle", "chair", "twisted", "square")
_LONG = ("hook", "saddle", "stair", "crook", "strip", "rectangle")
_BUILT_IN = {"all": (*_SHORT, "hook"), "light": _SHORT, "plaquette": ("plaquette",), "none": ()}
# Rising weights damp all short waves, as a Chebyshev filter does. The sublattices then nearly agree.
_FIRST_WEIGHTS = (0.4, 0.55, 0.9, 1.3)
_LATER_WEIGHTS = (0.5, 0.9)
_SMALLEST_BLOCKED_L, _USUAL_BLOCKED_L = 6, 10
# The grades from this one on have the long shapes. It is for lattices whose a√σ exceeds the second number.
FIRST_LONG_GRADE, _COARSE = 5, 0.42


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

    @property
    def wide(self) -> bool:
        """Whether the detour of a bent line is two links long, which makes a better flux loop."""
        return self.shapes == _LONG


_BLOCKED = {
    0: [],
    1: [Stage(2, _FIRST_WEIGHTS, (0, 3))],
    2: [Stage(2, _FIRST_WEIGHTS, (0, 2, 6)), Stage(4, _LATER_WEIGHTS, (0,))],
    3: [Stage(2, _FIRST_WEIGHTS, (0, 3)), Stage(4, _LATER_WEIGHTS, (1, 4))],
    4: [Stage(2, _FIRST_WEIGHTS, (2,)), Stage(4, _LATER_WEIGHTS, (1, 4)), Stage(8, _LATER_WEIGHTS, (1,))],
    5: [Stage(2, _FIRST_WEIGHTS, (0,), _LONG)],
    6: [Stage(2, _FIRST_WEIGHTS, (0, 1, 3), _LONG)],
    7: [Stage(2, _FIRST_WEIGHTS, (0, 2, 6), _LONG)],
}
_BLOCKED |= {grade + 5: [replace(stage, shapes=_LONG) for stage in _BLOCKED[grade]] for grade in (3, 4)}


def chosen_grade(
    action: Action | None, group: SymmetryGroup, blocking: bool | None, *, own_smearing: bool
) -> int:
    """Those from 1 to 4 are for isotropic lattices, whose heavy states are lost in the noise anyway."""
    long = action is not None and not (action.isotropic or isinstance(action, Foreign))
    if not ((long or group.L >= _USUAL_BLOCKED_L) and not own_smearing if blocking is None else blocking):
        return 0
    scale = Scale(action)
    grade = scale.blocking_grade(group.L)
    if not long:
        return grade
    coarse = group.L < _USUAL_BLOCKED_L or (scale.root_tension or 0) > _COARSE
    return FIRST_LONG_GRADE + (0 if coarse else grade)


def stages_of(basis: OperatorBasis, L: int) -> list[Stage]:
    """Coarse or small lattices need plain links, as do odd ones, round which blocked links cannot close."""
    blocked = _BLOCKED[basis.blocking] if L >= _SMALLEST_BLOCKED_L else []
    if basis.blocking == FIRST_LONG_GRADE:
        return [Stage(1, (), basis.levels or (3, 7), _LONG), *blocked]
    if basis.levels or not blocked or L % 2:
        levels, built_in = basis.levels_for(L), basis.built_in
    elif basis.blocking == 1:
        levels, built_in = (2,), "light"
    elif basis.shapes:
        levels, built_in = basis.levels_for(L), "none"
    else:
        return blocked
    return [Stage(1, (), levels, _BUILT_IN[built_in], budget=5), *blocked]
