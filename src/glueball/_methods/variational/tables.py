"""The levels of the standard method as tables."""

from collections.abc import Iterator

from glueball._display.table import Table
from glueball._fits.tables import agreement_notes, count_range, energy_cell
from glueball._interface.reporter import Results
from glueball._methods.variational.levels import Level
from glueball._statistics.notation import show, with_systematic


def level_tables(report: Results) -> Iterator[Table]:
    for L, T in sorted({(level.L, level.T) for level in report.levels}):
        levels = [level for level in report.levels if (level.L, level.T) == (L, T)]
        notes = ["E(t) is the effective energy between t and t + 1; * marks the quoted one."]
        if any(level.upper_bound is not None for level in levels):
            notes.append("< marks an upper bound: only E(0) is precise enough.")
        if any(level.systematic is not None for level in levels):
            notes.append("[ ] is the systematic error: how far E(t) may still fall at later t.")
        notes += agreement_notes(level.agreement for level in levels)
        yield Table(
            f"Standard method, L = {L}, T = {T}, {count_range(level.samples for level in levels)} samples",
            ["sector", "state", "energy", "mass", "t", "E(t) "],
            [row for level in levels for row in _level_rows(level)],
            notes,
        )


def _level_rows(level: Level) -> Iterator[list[str]]:
    name = [level.sector, str(level.state)]
    if not level.effective:
        yield [*name, "no signal", "-", "0", f"{energy_cell(None, level.floor)} "]
    first = [*name, level_cell(level), with_systematic(level.mass, level.mass_systematic)]
    for t, energy in enumerate(level.effective):
        yield [*([""] * len(first) if t else first), str(t), show(energy) + ("*" if t == level.t else " ")]


def level_cell(level: Level) -> str:
    if not level.effective:
        return "no signal"
    return (
        with_systematic(level.energy, level.systematic)
        if level.upper_bound is None
        else f"< {show(level.upper_bound)}"
    )
