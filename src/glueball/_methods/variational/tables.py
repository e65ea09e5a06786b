"""The levels of the standard method as tables."""

from collections.abc import Iterator, Sequence

from glueball._display.columns import Column, tabulate
from glueball._display.table import Table, without_repeated_masses
from glueball._fits.tables import MASS, agreement_notes, count_range
from glueball._methods.variational.plaquettes import Plaquette
from glueball._states.level import LEVEL, Level
from glueball._statistics.doubts import doubts_of
from glueball._statistics.notation import rounded_down, show


def level_tables(states: Sequence[Level], plaquettes: Sequence[Plaquette]) -> Iterator[Table]:
    sectors = list(dict.fromkeys(level.sector for level in states))
    states = sorted(states, key=lambda level: sectors.index(level.sector))
    columns: list[Column | str] = [
        "sector",
        Column("state", lambda level: "pair" if level.pair else level.state),
        LEVEL,
        MASS,
        Column("overlap", lambda level: show(level.overlap)),
        Column("fit", _fit),
        Column("t", lambda level: tuple(range(len(level.effective) or 1))),
        Column("E(t)", _effective),
    ]
    for L, T, blocking in sorted({(level.L, level.T, level.blocking) for level in states}):
        levels = [level for level in states if (level.L, level.T, level.blocking) == (L, T, blocking)]
        own = [one for one in plaquettes if (one.L, one.T) == (L, T)]
        notes = [*_notes(levels), *(one.note for one in own)]
        method = "Standard method with blocking" if blocking else "Standard method"
        title = f"{method}, L = {L}, T = {T}, {count_range(level.samples for level in levels)} samples"
        yield without_repeated_masses(tabulate(title, levels, columns, notes)).noted(doubts=doubts_of(own))


def _notes(levels: Sequence[Level]) -> Iterator[str]:
    yield "E(t) is the effective energy between t and t + 1."
    if any(level.upper_bound is not None for level in levels):
        yield "< marks an upper bound: there is too little signal for a fit."
    if any(level.systematic is not None for level in levels):
        yield "[ ] is the systematic error, from the heavier states and the windows."
        yield "fit is the window of t with the largest weight, and its chi2/dof."
        yield "overlap is the state's part of its best operator's C(0)."
    if any(level.pair for level in levels):
        yield "pair marks a state that is over a third a pair of flux loops: no glueball."
    numbered = {(level.sector, level.state) for level in levels if not level.pair}
    if any(state and (sector, state - 1) not in numbered for sector, state in numbered):
        yield "A state whose number is missing mixes with a pair, and is listed as one."
    yield from agreement_notes(level.agreement for level in levels)


def _fit(level: Level) -> str | None:
    if not (fit := level.fit):
        return None
    return "{}-{}".format(*fit.window) + (f": {fit.chi2_dof:.1f}" if fit.dof else "")


def _effective(level: Level) -> tuple[str, ...] | str:
    """As text, so that of a level in doubt only the energy and the mass are marked."""
    return tuple(map(show, level.effective)) if level.floor is None else f"> {rounded_down(level.floor)}"
