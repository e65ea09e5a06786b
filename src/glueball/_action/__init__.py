"""The action, which names an ensemble. Samples may be pooled only if their actions are equal."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import ClassVar

COLOURS = (2, 3, 4)
ANISOTROPIES, TADPOLES = (1, 10), (0.5, 1)  # the least and the most


@dataclass(frozen=True)
class GaugeAction:
    """Of SU(N), for N `colours`. `xi` is the bare ratio of the spatial spacing to the temporal one."""

    beta: float
    colours: int = 3
    xi: float = field(default=1, kw_only=True)

    key: ClassVar[str]  # as [lattice] action and the JSON have it
    has_rectangles: ClassVar[bool] = False
    smallest_L: ClassVar[int] = 2
    _json = "beta action=key xi=known_xi"

    @property
    def known_xi(self) -> float | None:
        return self.xi

    @property
    def isotropic(self) -> bool:
        """Whether space and time have the same lattice spacing."""
        return self.xi == 1

    @property
    def weights(self) -> tuple[float, float, float, float]:
        """Of Re tr(loop) in -S: for spatial and temporal plaquettes, and then for such rectangles."""
        return self.beta / self.colours / self.xi, self.beta / self.colours * self.xi, 0, 0

    @property
    def theory(self) -> str:
        return f"SU({self.colours})"

    @property
    def name(self) -> str:
        """In the names of ensembles. pyerrors takes equal names as correlated, even from separate reports."""
        return f"{self.theory} beta={self.beta}" + f" xi={self.xi:.15g}" * (self.xi != 1)

    @property
    def family(self) -> str:
        """What follows β in a label: nothing for the isotropic Wilson action."""
        return f" (xi = {self.xi:.15g})" * (self.xi != 1)

    @property
    def coupling(self) -> str:
        """What tells it from the other actions of a report, in a list or under the heading beta."""
        return f"{self.beta:g}{self.family}"

    @property
    def label(self) -> str:
        return f"beta = {self.coupling}"

    def __str__(self) -> str:
        return f"{self.theory} at {self.label}"

    def __lt__(self, other: "GaugeAction") -> bool:
        """By family, and in each by β. Between families that says nothing of the spacing."""
        first, second = ((one.has_rectangles, one.xi, one.beta, one.name) for one in (self, other))
        return first < second


@dataclass(frozen=True)
class Wilson(GaugeAction):
    """S = β Σ (1 - Re tr U_p / N), with the factor 1/ξ for a spatial plaquette and ξ for a temporal one."""

    key = "wilson"


@dataclass(frozen=True)
class Improved(GaugeAction):
    """Morningstar and Peardon's (hep-lat/9704011), whose rectangles are never two links long in time."""

    u_s: float = field(kw_only=True)  # the tadpole factor of a spatial link

    key, has_rectangles, smallest_L = "improved", True, 3

    @classmethod
    def guessed(cls, beta: float, colours: int, xi: float) -> "Improved":
        """With a rough u_s, for the checks that come before the true one is found."""
        plaquette = beta / (beta + 0.41 * (colours**2 - 1))
        return cls(beta, colours, xi=xi, u_s=max(plaquette**0.25, TADPOLES[0]))

    @property
    def name(self) -> str:
        return f"{super().name} improved u_s={self.u_s:.15g}"

    @property
    def family(self) -> str:
        """Without u_s, since a report holds only one for each β and ξ."""
        return f" (improved, xi = {self.xi:.15g})"

    def __str__(self) -> str:
        return f"{super().__str__()} with u_s = {self.u_s:.15g}"

    @property
    def isotropic(self) -> bool:
        """Time is not improved, so even ξ = 1 gives it another spacing."""
        return False

    @property
    def weights(self) -> tuple[float, float, float, float]:
        (spatial, temporal, *_), u = super().weights, self.u_s
        return (
            5 * spatial / (3 * u**4),
            4 * temporal / (3 * u**2),
            -spatial / (12 * u**6),
            -temporal / (12 * u**4),
        )


@dataclass(frozen=True)
class Foreign(GaugeAction):
    """That of a user's files, which a run may measure but not update. Its β is only a label."""

    kind: str = "isotropic"  # as [ensemble] other_action has it

    key = "other"

    @property
    def isotropic(self) -> bool:
        return self.kind == "isotropic"

    @property
    def known_xi(self) -> float | None:
        return 1 if self.isotropic else None


@dataclass(frozen=True, order=True)
class FreeScalar:
    """S = ½ Σ [(∂ₜφ)² + stiffness (∇φ)² + mass² φ²]."""

    mass: float
    stiffness: float = 1.0

    beta: ClassVar[None] = None
    key = known_xi = None
    family = ""
    has_rectangles: ClassVar[bool] = False
    _json = GaugeAction._json
    isotropic: ClassVar[bool] = True
    theory = label = "the scalar field"
    coupling = "-"

    @property
    def name(self) -> str:
        return f"scalar mass={self.mass} stiffness={self.stiffness}"

    def __str__(self) -> str:
        return f"free scalar field of mass {self.mass:g}"


Action = GaugeAction | FreeScalar


class OfAction:
    """A result that says which `action` it is from."""

    action: Action

    @property
    def beta(self) -> float | None:
        """None for the scalar field."""
        return self.action.beta

    @property
    def xi(self) -> float | None:
        """The bare anisotropy, where it is known."""
        return self.action.known_xi


def labels(actions: Iterable[Action]) -> str:
    """As in "beta = 5.7, 5.9 and beta = 2.4 (improved, xi = 3)"."""
    return " and ".join(
        f"beta = {', '.join(action.coupling.removesuffix(family) for action in own)}{family}"
        for family, own in groupby(sorted(set(actions)), lambda action: action.family)
    )


def disparity(first: Action, second: Action) -> str | None:
    """In what two actions differ that keeps them out of one report, which may hold several β, ξ and kinds."""
    for key, a, b in zip(_traits(first), _traits(first).values(), _traits(second).values(), strict=False):
        if a != b:
            return f"{key} ({a} and {b})"
    return None


def tadpole_conflict(first: Action, second: Action) -> str | None:
    """They would be two ensembles under one label."""
    if not (isinstance(first, Improved) and isinstance(second, Improved)) or first == second:
        return None
    alike = replace(second, u_s=first.u_s) == first
    return f"differ in u_s ({first.u_s} and {second.u_s}) at {first.label}" if alike else None


def _traits(action: Action) -> dict[str, object]:
    if isinstance(action, FreeScalar):
        return {"theory": action.theory, "mass": action.mass, "stiffness": action.stiffness}
    kind = f'"{action.kind}"' if isinstance(action, Foreign) else "unset"
    return {"theory": action.theory, "[ensemble] other_action": kind}
