"""Each state's continuum limit, or why it has none."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from pyerrors import Obs

from glueball._action import labels
from glueball._continuum.extrapolation import Curve, Extrapolated, extrapolate
from glueball._continuum.following import follow
from glueball._continuum.spacing import Irrep, ScaledMass, Spacing, State
from glueball._continuum.units import Measurement, Unit
from glueball._display.marks import mark_notes, marked, reasons
from glueball._display.notes import Aside
from glueball._fits.decay import POOR_P_VALUE
from glueball._fits.window import RESOLVED_SIGMAS
from glueball._interface.analysis import Analysis
from glueball._statistics.notation import rounded_up

_NUMBERS = {2: "two", 3: "three", 4: "four", 5: "five"}


@dataclass(frozen=True)
class ContinuumValue:
    """A mass at a = 0 in units of the `scale`. `scaled` has the `statistical` error; `error` is the total.

    `doubts` are reasons to distrust it that no error covers.
    """

    _limit: Extrapolated = field(repr=False)
    _unit: Unit = field(repr=False)
    doubts: tuple[str, ...]

    @property
    def scale(self) -> str:
        return self._unit.scale

    @property
    def scaled(self) -> Obs:
        return self._limit.full

    @property
    def over_sqrt_sigma(self) -> Obs | None:
        return self.scaled if self.scale == "sqrt_sigma" else None

    @property
    def value(self) -> float:
        return float(self.scaled.value)

    @property
    def statistical(self) -> float:
        return float(self.scaled.dvalue)

    @property
    def window(self) -> float:
        return self._limit.window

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
    def gev(self) -> Measurement:
        """The mass and its total error, which holds that of the scale in GeV."""
        return self._unit.in_gev(self.value, self.error)


@dataclass(frozen=True)
class Limit(ContinuumValue):
    """One state of one irrep, from a curve through its `points`."""

    sector: str
    state: int
    points: tuple[ScaledMass, ...] = field(repr=False)
    _curve: Curve = field(repr=False)

    @property
    def label(self) -> str:
        """With a star for each excitation."""
        return self.sector + "*" * self.state

    @property
    def chi2_dof(self) -> float | None:
        return self._curve.chi2_dof

    @property
    def dof(self) -> int:
        return self._curve.dof

    @property
    def p_value(self) -> float | None:
        return self._curve.p_value

    @property
    def coefficients(self) -> dict[str, Obs]:
        """By the fit's terms, such as "a^2", or "a^2 improved" where it joins several actions."""
        several = len({point.action.key for point in self.points}) > 1
        names = (f"{term.name} {term.action}" if several else term.name for term in self._curve.terms[1:])
        return dict(zip(names, self._curve.coefficients[1:], strict=True))

    @property
    def slope(self) -> Obs | None:
        return self.coefficients.get("a^2")


def curve_name(unit: Unit) -> str:
    terms = unit.analysis.terms
    if terms == ("a^2",):
        return f"a line in {unit.words.a2}"
    return f"a fit with {' and '.join(terms)}" if terms else "a constant"


def continuum_limits(spacings: Sequence[Spacing], unit: Unit) -> tuple[dict[State, Limit], list[str]]:
    """With sentences on the lattices that the fits leave out, and on why a state has no limit."""
    names, analysis = _names(spacings), unit.analysis
    ladders = {irrep: [one for s in spacings if (one := s.ladder(irrep, analysis))] for irrep in names}
    fewest = _fewest_points(analysis, max(map(len, ladders.values()), default=0))
    scaled = [spacing for spacing in spacings if spacing.ruler(analysis)]
    notes = list(_lattice_notes(spacings, scaled, unit, fewest))
    few = f"under {_NUMBERS[fewest]} fitted lattices have an energy, and an upper bound is not an energy"
    limits, faint = {}, []
    remarks: dict[tuple[type[str], str, str], list[str]] = defaultdict(list)
    for irrep, name in names.items() if len(scaled) >= fewest else ():
        states = [one.state for spacing in spacings for one in spacing.irreps.get(irrep, ()) if not one.pair]
        tracks = follow(ladders[irrep], max(states, default=0) + 1)
        for number, (followed, end) in enumerate(tracks):
            points, apart = _informative(followed, analysis)
            if len(points) < fewest:
                which = f"from state {number} up" if number else "for any state"
                remarks[Aside if number else str, f"No continuum value {which}", end or apart or few].append(
                    name
                )
                break
            if end:
                remarks[str, f"The fit of state {number} has only the finer lattices", end].append(name)
            if apart:
                remarks[str, f"The fit of state {number} has only one action", apart].append(name)
            limit = _limit(spacings, unit, name, State(*irrep, number), points[::-1])
            if limit.value > RESOLVED_SIGMAS * limit.error:
                limits[State(*irrep, number)] = limit
            else:
                faint.append(limit)
    if faint:
        notes.append(_bounds(faint, unit))
    notes += [kind(f"{what} in {', '.join(own)}: {why}.") for (kind, what, why), own in remarks.items()]
    return limits, notes


def _informative(
    points: Sequence[ScaledMass], analysis: Analysis
) -> tuple[tuple[ScaledMass, ...], str | None]:
    """Without those of an action that has no more lattices than terms of its own, and the reason."""
    counts, needed = Counter(point.action.key for point in points), len(analysis.powers) + 1
    kept = tuple(point for point in points if counts[point.action.key] >= needed or len(counts) == 1)
    if len(kept) == len(points):
        return kept, None
    return (
        kept,
        f"each action has terms of its own, and so counts only with {_NUMBERS[needed]} or more lattices",
    )


def _lattice_notes(
    spacings: Sequence[Spacing], scaled: Sequence[Spacing], unit: Unit, fewest: int
) -> Iterator[str]:
    if len(spacings) < 2 and not scaled and "scale" not in unit.analysis.given:
        return
    if bare := [spacing.action for spacing in spacings if not spacing.ruler(unit.analysis)]:
        yield f"There is no {unit.words.noun} at {labels(bare)}: it needs {unit.words.needs}."
    if len(scaled) < fewest:
        having = len(spacings) if len(spacings) < fewest else f"{len(scaled)} with the {unit.words.noun}"
        yield (
            f"No continuum value: {curve_name(unit)} and its error need at least {_NUMBERS[fewest]} lattice "
            f"spacings, and this report has {having}."
        )
        return
    for spacing in spacings:
        yield from (f"The continuum fit leaves out {lattice}." for lattice in spacing.left_out(unit.analysis))
    if not any(spacing.irreps for spacing in spacings):
        yield "No continuum value: it needs irreps at rest, such as those of spin 0 or 2, in [variational]."


def _fewest_points(analysis: Analysis, spacings: int) -> int:
    """One more than the fit has parameters, unless the user's own choices leave none to spare."""
    parameters = len(analysis.powers) + 1
    return parameters + (not (analysis.given & {"terms", "without"} and spacings == parameters > 1))


def _limit(
    spacings: Sequence[Spacing], unit: Unit, name: str, state: State, points: tuple[ScaledMass, ...]
) -> Limit:
    curve, limit = extrapolate(
        points, unit.analysis.powers, scalar=state.irrep == "A1" and "-" not in state.signs
    )
    coarse = {spacing.action for spacing in spacings if spacing.scale.is_coarse}
    doubts = [doubt for point in points for doubt in _doubts(point, point.action in coarse)]
    if curve.p_value is None:
        doubts.insert(0, f"{curve_name(unit)} has as many parameters as points, so nothing tests it")
    elif curve.p_value < POOR_P_VALUE:
        doubts.insert(0, f"{curve_name(unit)} fits poorly")
    return Limit(limit, unit, tuple(doubts), name, state.number, points, curve)


def _doubts(point: ScaledMass, coarse: bool) -> Iterator[str]:
    """Each names its action."""
    label = point.action.label
    for doubt in point.doubts:
        yield doubt if label in reasons([doubt]) else f"at {label}, {doubt}"
    if coarse:
        why = "not past the crossover from strong coupling" if point.action.isotropic else "too coarse"
        yield f"{label} is {why}"


def _bounds(limits: Sequence[Limit], unit: Unit) -> str:
    bounds = []
    for limit in limits:
        bound = float(rounded_up(max(limit.value, 0) + RESOLVED_SIGMAS * limit.error))
        bounds.append(f"{marked(f'{bound:g}', limit.doubts)} for {limit.label}")
    note = (
        "No continuum value where there is no signal. "
        f"At two errors, {unit.words.mass} is below {', '.join(bounds)}."
    )
    return " ".join([note, *mark_notes(doubt for limit in limits for doubt in limit.doubts)])


def _names(spacings: Sequence[Spacing]) -> dict[Irrep, str]:
    """One spelling for each irrep, in the user's order."""
    names: dict[Irrep, str] = {}
    for spacing in spacings:
        for irrep, measured in spacing.irreps.items():
            names.setdefault(irrep, measured[0].row.sector)
    return names
