"""The action, which names an ensemble. Samples may be pooled only if their actions are equal."""

from dataclasses import dataclass
from typing import ClassVar

COLOURS = (2, 3, 4)


@dataclass(frozen=True)
class GaugeAction:
    """Of SU(N), for N `colours`."""

    beta: float
    colours: int = 3

    key: ClassVar[str]  # as [lattice] action and the JSON have it
    _json = "beta action=key xi"

    @property
    def xi(self) -> float | None:
        """The bare ratio of the spatial lattice spacing to the temporal one, if it is known."""
        return 1 if self.isotropic else None

    @property
    def isotropic(self) -> bool:
        """Whether space and time have the same lattice spacing."""
        return True

    @property
    def staple_weight(self) -> float:
        """That of Re tr(link staple†) in -S."""
        return self.beta / self.colours

    @property
    def theory(self) -> str:
        return f"SU({self.colours})"

    @property
    def name(self) -> str:
        """In the names of ensembles. pyerrors takes equal names as correlated, even from separate reports."""
        return f"{self.theory} beta={self.beta}"

    def __str__(self) -> str:
        return f"{self.theory} at beta = {self.beta:g}"


@dataclass(frozen=True)
class Wilson(GaugeAction):
    """S = β Σ (1 - Re tr U_p / N), over the plaquettes."""

    key = "wilson"


@dataclass(frozen=True)
class Foreign(GaugeAction):
    """That of a user's files, which a run may measure but not update. Its β is only a label."""

    kind: str = "isotropic"  # as [ensemble] other_action has it

    key = "other"

    @property
    def isotropic(self) -> bool:
        return self.kind == "isotropic"


@dataclass(frozen=True)
class FreeScalar:
    """S = ½ Σ [(∂ₜφ)² + stiffness (∇φ)² + mass² φ²]."""

    mass: float
    stiffness: float = 1.0

    beta: ClassVar[None] = None
    key = xi = None
    _json = GaugeAction._json
    isotropic: ClassVar[bool] = True
    theory: ClassVar[str] = "the scalar field"

    @property
    def name(self) -> str:
        return f"scalar mass={self.mass} stiffness={self.stiffness}"

    def __str__(self) -> str:
        return f"free scalar field of mass {self.mass:g}"


Action = GaugeAction | FreeScalar


def disparity(first: Action, second: Action) -> str | None:
    """In what two actions differ that keeps them out of one report, which may hold several couplings."""
    for key, a, b in zip(_traits(first), _traits(first).values(), _traits(second).values(), strict=False):
        if a != b:
            return f"{key} ({a} and {b})"
    return None


def _traits(action: Action) -> dict[str, object]:
    if isinstance(action, FreeScalar):
        return {"theory": action.theory, "mass": action.mass, "stiffness": action.stiffness}
    kind = f'"{action.kind}"' if isinstance(action, Foreign) else "unset"
    return {"theory": action.theory, "[ensemble] other_action": kind}
