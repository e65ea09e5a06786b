"""Which operators to build."""

from dataclasses import dataclass
from typing import Literal, get_args

from glueball._errors import GlueballError

BuiltIn = Literal["all", "light", "plaquette", "none"]


@dataclass(frozen=True)
class OperatorBasis:
    """Every shape is measured at every level, a number of APE steps with the staple weight `alpha`.

    `built_in` is "all" (enough for the 20 irreps), "light" (short loops, for the lightest states),
    "plaquette" (the simplest shape alone) or "none". `shapes` are further loops, such as "+x+y-x-y".
    `blocking` is the grade. Above 0 it takes loops of longer links, and pairs of flux loops.
    """

    levels: tuple[int, ...] | None = None
    alpha: float = 0.5
    built_in: BuiltIn = "all"
    shapes: tuple[str, ...] = ()
    blocking: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "shapes", tuple(self.shapes))
        if self.levels is not None:
            object.__setattr__(self, "levels", tuple(sorted(set(self.levels))))
            if min(self.levels, default=-1) < 0:
                raise GlueballError("the smearing levels must be one or more numbers of steps, none negative")
        if not 0 < self.alpha < 1:
            raise GlueballError(f"the smearing weight alpha must lie between 0 and 1, not {self.alpha}")
        if self.built_in not in get_args(BuiltIn):
            choices = ", ".join(get_args(BuiltIn))
            raise GlueballError(f"the built-in shapes are one of {choices}, not {self.built_in!r}")
        if self.built_in == "none" and not self.shapes:
            raise GlueballError("without the built-in shapes, at least one loop shape is needed")

    def levels_for(self, L: int) -> tuple[int, ...]:
        """By default the widest operators grow with the lattice, as they must at a fixed physical volume."""
        if self.levels:
            return self.levels
        steps = L // 4
        return (steps, 2 * steps, 4 * steps) if steps else (0, 1, 2)


# The unsmeared plaquette alone; for flux the plain Polyakov line, and for the scalar field φ and φ².
PLAIN = OperatorBasis(levels=(0,), built_in="plaquette")
