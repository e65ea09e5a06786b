"""Each state's continuum limit, or why it has none."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from pyerrors import Obs

from glueball._continuum.extrapolation import Extrapolated, Line, extrapolate
from glueball._continuum.published import in_gev
from glueball._continuum.spacing import ScaledMass, Spacing, State
from glueball._display.marks import reasons
from glueball._fits.decay import POOR_P_VALUE

FEWEST_SPACINGS = 3


@dataclass(frozen=True)
class ContinuumValue:
    """M/√σ at a = 0. The `Obs` has the `statistical` error; `error` is the total of the four parts.

    `doubts` are reasons to distrust it that no error covers.
    """

    _limit: Extrapolated = field(repr=False)
    doubts: tuple[str, ...]

    @property
    def over_sqrt_sigma(self) -> Obs:
        return self._limit.full.obs

    @property
    def value(self) -> float:
        return self._limit.full.value

    @property
    def statistical(self) -> float:
        return self._limit.full.statistical

    @property
    def window(self) -> float:
        return self._limit.full.window

    @cached_property
    def dropping(self) -> float:
        return self._limit.dropping

    @property
    def curvature(self) -> float:
        return self._limit.curvature

    @cached_property
    def error(self) -> float:
        return self._limit.error

    @property
    def gev(self) -> tuple[float, float]:
        """The mass and its total error, which holds that of r0√σ."""
        return in_gev(self.value, self.error)


@dataclass(frozen=True)
class Limit(ContinuumValue):
    """One state of one irrep, from a line through its `points`."""

    sector: str
    state: int
    points: tuple[ScaledMass, ...] = field(repr=False)
    _line: Line = field(repr=False)

    @property
    def label(self) -> str:
        """With a star for each excitation."""
        return self.sector + "*" * self.state

    @property
    def chi2_dof(self) -> float | None:
        return self._line.chi2_dof

    @property
    def slope(self) -> Obs:
        return self._line.slope.obs


def continuum_limits(spacings: Sequence[Spacing]) -> dict[State, Limit]:
    limits = {}
    for state, name in _names(spacings).items():
        used = [spacing for spacing in spacings if state in spacing.points]
        if len(used) < FEWEST_SPACINGS:
            continue
        points = tuple(spacing.points[state] for spacing in used)
        line, limit = extrapolate(points)
        doubts = [doubt for spacing in used for doubt in _doubts(spacing, state)]
        if (line.p_value or 0) < POOR_P_VALUE:
            doubts.insert(0, "a straight line fits poorly")
        limits[state] = Limit(limit, tuple(doubts), name, state.number, points, line)
    return limits


def _doubts(spacing: Spacing, state: State) -> Iterator[str]:
    """Each names its beta."""
    beta = f"beta = {spacing.beta:g}"
    for doubt in spacing.points[state].doubts:
        yield doubt if beta in reasons([doubt]) else f"at {beta}, {doubt}"
    if spacing.coarse:
        yield f"{beta} is not past the crossover from strong coupling"


def missing_limits(spacings: Sequence[Spacing]) -> Iterator[str]:
    """Which lattices the fits leave out, and why a state has no limit, in sentences."""
    names, scaled = _names(spacings), [spacing for spacing in spacings if spacing.tensions]
    if len(spacings) < 2 and not scaled:
        return
    if len(spacings) > 1 and (bare := [f"{spacing.beta:g}" for spacing in spacings if not spacing.tensions]):
        yield (
            f"There is no string tension at beta = {', '.join(bare)}: it needs an energy for the flux loop "
            "p=0,0,0 e=1,0,0, and a bound will not do."
        )
    if len(scaled) < FEWEST_SPACINGS:
        having = (
            f"{len(spacings)}" if len(spacings) < FEWEST_SPACINGS else f"{len(scaled)} with a string tension"
        )
        yield (
            "No continuum value: a line in a^2 sigma and its error need at least three lattice spacings, "
            f"and this report has {having}."
        )
        return
    left_out = [lattice for spacing in spacings for lattice in spacing.left_out]
    yield from (f"The continuum fit leaves out {lattice}." for lattice in left_out)
    if not names:
        yield "No continuum value: it needs irreps at rest, such as those of spin 0 or 2, in [variational]."
    lacking, remaining = defaultdict(list), "of the remaining " if left_out else ""
    for state, name in names.items():
        if sum(state in spacing.points for spacing in spacings) < FEWEST_SPACINGS:
            lacking[state.number].append(name)
    for number, sectors in sorted(lacking.items()):
        yield (
            f"No continuum value for state {number} of {', '.join(sectors)}: there is an energy at under "
            f"three {remaining}lattice spacings, and an upper bound is not an energy."
        )


def _names(spacings: Sequence[Spacing]) -> dict[State, str]:
    """One spelling for each irrep, with the irreps in the user's order and the states of each together."""
    spellings: dict[tuple[str, ...], str] = {}
    for spacing in spacings:
        for state, name in spacing.names.items():
            spellings.setdefault(state[:2], name)
    states = sorted({state for spacing in spacings for state in spacing.names})
    return {state: name for irrep, name in spellings.items() for state in states if state[:2] == irrep}
