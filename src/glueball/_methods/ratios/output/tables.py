"""The results of the ratios as tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pyerrors import Obs

from glueball._display.columns import Column, tabulate
from glueball._display.table import Table
from glueball._fits.integers import IntegerTest
from glueball._fits.scale import Scale
from glueball._fits.tables import ENERGY, MASS, agreement_notes, count_range, dispersion_table, series_tables
from glueball._fits.window import RESOLVED_SIGMAS
from glueball._interface.reporter import Energy
from glueball._interface.stored import Study
from glueball._methods.ratios.analysis.comparison import Comparison
from glueball._methods.ratios.analysis.mass_gap import MassGap
from glueball._methods.ratios.analysis.ratios import Ratio
from glueball._methods.ratios.analysis.spectrum import Dispersion, SectorFit
from glueball._methods.ratios.analysis.verdicts import mass_gap_statements
from glueball._states.level import LEVEL
from glueball._statistics.doubts import Doubtful
from glueball._statistics.notation import rounded_up

_RATIOS: list[Column | str] = [
    "sector",
    Column("Z(sector)/Z", "ratio"),
    Column(
        "over vacuum",
        "over_vacuum",
        note="energy = -ln(over vacuum / w) / T, for the assumed multiplicity w.",
    ),
    Column("w", lambda ratio: None if ratio.over_vacuum is None else ratio.multiplicity),
    ENERGY,
    MASS,
]
_SUBTRACTION: list[Column | str] = [
    "sector",
    Column("subtracted", "subtraction.ratio"),
    "plain",
    "remainder",
    Column("neglected", lambda ratio: f"< {rounded_up(ratio.subtraction.neglected)}"),
    Column("used", "subtraction.used"),
]
_BOUNDS: list[Column | str] = [
    "sector",
    Column("lowest E above", "subtraction.energy_above"),
    Column("and below", "subtraction.energy_below"),
    Column("other levels", lambda _: None, above="subtraction.others_above"),
]
_PLACE = [Column(name, f"ratio.{name}") for name in ("sector", "L", "T")]
_SIDE_BY_SIDE = [
    Column("E ratio", "ratio.energy", "ratio.systematic", above="ratio.energy_bound", doubts="ratio.doubts"),
    Column("E variational", lambda pair: LEVEL.text(pair.level)),
    Column("multiplicity", systematic="systematic"),
]
_TENSOR = Column(
    "tensor",
    optional=True,
    note="What the tensor glueball's five states would add has been taken out of the multiplicity.",
)
_INTEGERS = [
    Column("integer", "integers.multiplicity"),
    Column("errors away", "integers.statistical_distance", format=".1f", doubts="doubts"),
    Column("with [ ]", "integers.distance", format=".1f", doubts="doubts"),
    Column("p", lambda pair: tuple(map(_p_value, pair.integers))),
]


@dataclass(frozen=True)
class _Multiplicity(Doubtful):
    sector: str
    L: int
    source: str
    multiplicity: Obs
    systematic: float | None
    integers: Sequence[IntegerTest]

    @property
    def agreeing(self) -> str | None:
        near = [str(test.multiplicity) for test in self.integers if test.distance <= RESOLVED_SIGMAS]
        return ", ".join(near) or ("none" if self.integers else None)


def lattice_tables(everywhere: Sequence[Ratio]) -> Iterator[Table]:
    for L, T in sorted({(ratio.L, ratio.T) for ratio in everywhere}):
        ratios = [ratio for ratio in everywhere if (ratio.L, ratio.T) == (L, T)]
        lattice, configs = f"L = {L}, T = {T}", count_range(ratio.configs for ratio in ratios)
        notes = [_estimators(ratios), *agreement_notes(ratio.agreement for ratio in ratios)]
        if any(ratio.energy_bound is not None for ratio in ratios):
            notes.append("> marks a lower bound, from a ratio that is compatible with zero.")
        yield tabulate(
            f"Ratios of partition functions, {lattice}, {configs} configurations", ratios, _RATIOS, notes
        )
        if subtracted := [ratio for ratio in ratios if ratio.subtraction]:
            note = (
                "The plain estimate is exact. The subtracted one neglects a term of at most about that size."
            )
            yield tabulate(f"Subtraction in Z(sector)/Z, {lattice}", subtracted, _SUBTRACTION, [note])
            yield tabulate(f"Bounds that assume no multiplicity, {lattice}", subtracted, _BOUNDS)


def fit_tables(study: Study, fits: Sequence[SectorFit], dispersions: Sequence[Dispersion]) -> Iterator[Table]:
    for fit in fits:
        notes = [f"Note: {remark}." for remark in fit.series.warnings]
        if study.tmin is not None:
            notes.insert(0, f"The fits use T >= {study.tmin}.")
        elif all(point.fitted for point in fit.series.points):
            notes.insert(0, "The fits use all T; --tmin leaves out the short ones.")
        for table in series_tables(fit.series, study.scale_for(fit), f"{fit.sector}, L = {fit.L}", notes):
            yield replace(table, L=fit.L)
    for one in dispersions:
        points = "; ".join(f"{ratio.sector} at L = {ratio.L}, T = {ratio.T}" for ratio in one.ratios)
        label = f"{one.ratios[0].sector}, L = {one.ratios[0].L}, and others"
        yield dispersion_table(one.fit, dispersion_scale(study, one), one.doubts, label, [f"From {points}."])


def dispersion_scale(study: Study, dispersion: Dispersion) -> Scale | None:
    return study.scale if all(map(study.scale_for, dispersion.ratios)) else None


def comparison_tables(pairs: Sequence[Comparison]) -> Iterator[Table]:
    if pairs:
        note = "multiplicity = over vacuum x exp(E variational x T); heavier states add to it."
        yield tabulate("The two methods side by side", pairs, [*_PLACE, *_SIDE_BY_SIDE, _TENSOR], [note])
    if tested := [pair for pair in pairs if pair.integers]:
        note = (
            "Each integer is tested with the error that it would have. p includes the systematic error [ ]."
        )
        yield tabulate("Multiplicities from the two methods", tested, [*_PLACE, *_INTEGERS], [note])


def gap_table(gap: MassGap, *, brief: bool = False) -> Table:
    mass, orthogonal, verdict = mass_gap_statements(gap)
    subject = "Verdict on the mass gap" if brief else "Mass gap"
    notes = [verdict, mass] if brief else [mass, orthogonal, verdict]
    title = f"{subject}, L = {gap.moving.L}, against {gap.orthogonal.sector}"
    return Table(title, notes=notes, doubts=gap.doubts, L=gap.moving.L)


def multiplicity_tables(
    fits: Sequence[SectorFit], pairs: Sequence[Comparison], summary: Sequence[Energy]
) -> Iterator[Table]:
    """For the first screen. The two methods are compared at the T that the summary quotes."""
    rows = []
    for fit in fits:
        if decay := fit.series.decay:
            source = f"decay, T = {min(decay.times)} to {max(decay.times)}"
            found = decay.multiplicity, decay.multiplicity_systematic, decay.integers
            rows.append(_Multiplicity(fit.sector, fit.L, source, *found, doubts=fit.series.doubts))
    quoted = {(row.sector, row.L, row.T) for row in summary}
    for pair in pairs:
        sector, L, T = pair.ratio.sector, pair.ratio.L, pair.ratio.T
        if pair.multiplicity is not None and (sector, L, T) in quoted:
            found = pair.multiplicity, pair.systematic, pair.integers
            rows.append(_Multiplicity(sector, L, f"two methods, T = {T}", *found, doubts=pair.doubts))
    if rows:
        columns = [Column("from", "source"), _SIDE_BY_SIDE[-1], Column("agrees with", "agreeing")]
        note = f"The last column has the allowed integers within {RESOLVED_SIGMAS} total errors."
        yield tabulate("Multiplicities", rows, ["sector", "L", *columns], [note])


def _estimators(ratios: Sequence[Ratio]) -> str:
    if len({ratio.estimator for ratio in ratios}) == 1:
        return f"Estimator: {ratios[0].estimator}."
    return f"Estimators: {'; '.join(f'{ratio.estimator} for {ratio.sector}' for ratio in ratios)}."


def _p_value(test: IntegerTest) -> str:
    return f"{test.p_value:.2g}" if test.p_value > 1e-6 else "< 1e-6"
