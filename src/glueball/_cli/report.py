"""`glueball report`: the results of one or more run folders."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from glueball import _api
from glueball._cli.output import console, print_json
from glueball._cli.tables import print_tables

if TYPE_CHECKING:
    from glueball._analysis.report import Report


def report(
    folders: Annotated[list[Path], typer.Argument(help="Run folders. Different seeds combine as replicas.")],
    tmin: Annotated[
        int | None, typer.Option(help="Fit only the lattices with at least this T. [default: all]")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
) -> None:
    """Print ratios, energies and masses, with errors and warnings."""
    from glueball._analysis.report_json import report_json

    result = _api.report(*folders, tmin=tmin)
    if as_json:
        print_json(report_json(result))
    else:
        _print(result)


def print_report(folders: list[Path]) -> None:
    _print(_api.report(*folders))


def _print(result: Report) -> None:
    from glueball._cli.report_tables import detail_tables, summary_table

    # What matters most comes last, where the terminal still shows it.
    print_tables([*detail_tables(result), summary_table(result)])
    out = console()
    out.print(f"Computed in {result.core_seconds:,.0f} core-seconds.")
    if result.warnings:
        out.print()
        out.rule("WARNINGS", characters="!", style="bold red")
    for warning in result.warnings:
        out.print(f"warning: {warning}", style="bold red", soft_wrap=True)
