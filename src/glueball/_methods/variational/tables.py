"""The levels of the standard method as tables."""

from collections.abc import Iterator

from glueball._display.table import Table
from glueball._fits.tables import energy_cell
from glueball._interface.reporter import Results
from glueball._methods.variational.levels import Level
from glueball._statistics.notation import show


def level_tables(report: Results) -> Iterator[Table]:
    for L, T in sorted({(level.L, level.T) for level in report.levels}):
        levels = [level for level in report.levels if (level.L, level.T) == (L, T)]
        notes = ["E(t) is the effective energy between t and t + 1; * marks the quoted one."]
        if any(level.upper_bound is not None for level in levels):
            notes.append("< marks an upper bound: only E(0) is precise enough.")
        yield Table(
            f"Standard method, L = {L}, T = {T}",
            ["sector", "state", "energy", "mass", "plateau", "t", "E(t) "],
            [row for level in levels for row in _level_rows(level)],
            notes,
        )


def _level_rows(level: Level) -> Iterator[list[str]]:
    name = [level.sector, str(level.state)]
    if not level.effective:
        yield [*name, "no signal", "-", "-", "0", f"{energy_cell(None, level.floor)} "]
    first = [*name, level_cell(level), show(level.mass), "yes" if level.plateau else "no"]
    for t, energy in enumerate(level.effective):
        yield [*([""] * len(first) if t else first), str(t), show(energy) + ("*" if t == level.t else " ")]


def level_cell(level: Level) -> str:
    if not level.effective:
        return "no signal"
    return show(level.energy) if level.upper_bound is None else f"< {show(level.upper_bound)}"
