"""`glueball fit`: the analysis of a table of ratios that the user brings."""

from pathlib import Path
from typing import Annotated

import typer

from glueball._display.terminal import print_json, print_tables, say, warn
from glueball._errors import GlueballError


def fit(
    table: Annotated[Path, typer.Argument(help="Columns T, ratio and error; L and n for masses.")],
    tmin: Annotated[int | None, typer.Option(help="Fit only the rows with at least this T.")] = None,
    beta: Annotated[
        float | None, typer.Option(help="The coupling: gives GeV, and leaves deconfined rows out.")
    ] = None,
    multiplicities: Annotated[
        str, typer.Option(help="Integers to test. Effective energies assume the smallest.")
    ] = "1,2,3",
    colours: Annotated[int, typer.Option("--colours", "--colors", help="The N of SU(N), for --beta.")] = 3,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
) -> None:
    """Fit energies, multiplicities and masses to a table of ratios."""
    from glueball._fits.as_json import table_json
    from glueball._fits.table.fit import fit_table, fit_tables

    result = fit_table(table, tmin, beta, _integers(multiplicities), colours)
    if as_json:
        print_json(table_json(result))
        return
    print_tables(fit_tables(result))
    if any(series.momentum_squared is None for series in result.series.values()):
        say("No mass: that needs the momentum, from columns named L and n.")
    if result.scale:
        say(result.scale.description)
    for warning in result.warnings:
        warn(warning)


def _integers(text: str) -> list[int]:
    try:
        values = sorted({int(word) for word in text.replace(",", " ").split()})
    except ValueError:
        values = []
    if not values:
        raise GlueballError(f"--multiplicities takes whole numbers such as 1,2,3, not {text!r}")
    return values
