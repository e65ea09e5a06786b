"""The levels of the standard method as tables."""

from collections.abc import Iterator, Sequence

from glueball._display.marks import marked, with_marks
from glueball._display.table import Table, without_repeated_masses
from glueball._fits.tables import agreement_notes, count_range, energy_cell
from glueball._interface.reporter import Results
from glueball._methods.variational.levels import Level
from glueball._statistics.doubts import doubts_of
from glueball._statistics.notation import show, with_systematic


def level_tables(report: Results) -> Iterator[Table]:
    states = [*report.levels, *report.flux_pairs]
    sectors = list(dict.fromkeys(level.sector for level in states))
    states.sort(key=lambda level: sectors.index(level.sector))
    for L, T, blocking in sorted({(level.L, level.T, level.blocking) for level in states}):
        levels = [level for level in states if (level.L, level.T, level.blocking) == (L, T, blocking)]
        notes = ["E(t) is the effective energy between t and t + 1."]
        if any(level.upper_bound is not None for level in levels):
            notes.append("< marks an upper bound: there is too little signal for a fit.")
        if any(level.systematic is not None for level in levels):
            notes.append("[ ] is the systematic error, from the heavier states and the windows.")
            notes.append("fit is the window of t with the largest weight, and its chi2/dof.")
            notes.append("overlap is the state's part of its best operator's C(0).")
        if any(level.pair for level in levels):
            notes.append("pair marks a state that is over a third a pair of flux loops: no glueball.")
        if _skips_a_number(levels):
            notes.append("A state whose number is missing mixes with a pair, and is listed as one.")
        notes += agreement_notes(level.agreement for level in levels)
        plaquettes = [one for one in report.mean_plaquettes if (one.L, one.T) == (L, T)]
        notes += [f"The plaquette is {marked(show(one.plaquette), one.doubts)}." for one in plaquettes]
        method = "Standard method with blocking" if blocking else "Standard method"
        table = Table(
            f"{method}, L = {L}, T = {T}, {count_range(level.samples for level in levels)} samples",
            ["sector", "state", "energy", "mass", "overlap", "fit", "t", "E(t)"],
            [row for level in levels for row in _level_rows(level)],
            notes,
        )
        doubts = [level.doubts for level in levels for _ in _level_rows(level)]
        yield without_repeated_masses(with_marks(table, doubts, ["energy", "mass"], doubts_of(plaquettes)))


def _skips_a_number(levels: Sequence[Level]) -> bool:
    numbered = {(level.sector, level.state) for level in levels if not level.pair}
    return any(state and (sector, state - 1) not in numbered for sector, state in numbered)


def _level_rows(level: Level) -> Iterator[list[str]]:
    name = [level.sector, "pair" if level.pair else str(level.state)]
    if not level.effective:
        yield [*name, "no signal", "-", "-", "-", "0", energy_cell(None, level.floor)]
    first = [
        *name,
        level_cell(level),
        with_systematic(level.mass, level.mass_systematic),
        show(level.overlap),
        _fit_cell(level),
    ]
    for t, energy in enumerate(level.effective):
        yield [*([""] * len(first) if t else first), str(t), show(energy)]


def _fit_cell(level: Level) -> str:
    if not (fit := level.fit):
        return "-"
    return "{}-{}".format(*fit.window) + (f": {fit.chi2_dof:.1f}" if fit.dof else "")


def level_cell(level: Level) -> str:
    if not level.effective:
        return "no signal"
    return (
        with_systematic(level.energy, level.systematic)
        if level.upper_bound is None
        else f"< {show(level.upper_bound)}"
    )
