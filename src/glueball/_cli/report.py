"""`glueball report`: the results of one or more run folders."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from glueball._display.terminal import console, print_json, print_tables, say
from glueball._errors import GlueballError

if TYPE_CHECKING:
    from glueball._report.report import Report


def report(
    folders: Annotated[list[Path], typer.Argument(help="Run folders. Different seeds combine as replicas.")],
    tmin: Annotated[
        int | None,
        typer.Option(help="Fit only the lattices with at least this T. [default: all that are confined]"),
    ] = None,
    analysis: Annotated[
        Path | None, typer.Option(help="A TOML file with your own choices for the fits and the continuum.")
    ] = None,
    details: Annotated[
        bool, typer.Option("--details", help="Print every table, and not only the spectrum.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
    html: Annotated[Path | None, typer.Option(help="Also write one page with the tables and plots.")] = None,
    plots: Annotated[Path | None, typer.Option(help="Also save each plot in this folder.")] = None,
    plot_format: Annotated[str | None, typer.Option(help="For --plots: pdf or png. [default: pdf]")] = None,
    tables: Annotated[
        Path | None, typer.Option(help="Also save the main tables in this folder, as CSV and LaTeX.")
    ] = None,
) -> None:
    """Print the spectrum, with errors and warnings."""
    if details and as_json:
        raise GlueballError("--details prints tables, and --json holds every result anyway: give one of them")
    if plot_format is not None and not plots:
        raise GlueballError(
            "--plot-format is the format of the files that --plots saves: give --plots DIR too"
        )
    plot_format = "pdf" if plot_format is None else plot_format.lower()
    _check_outputs(html, plots, plot_format, tables)
    from glueball._report.choices import read_analysis
    from glueball._runs.opening import open_runs

    choices = read_analysis(analysis)
    runs = open_runs(folders)
    from glueball._report.answer.cautions import is_abridged
    from glueball._report.as_json import report_json
    from glueball._report.building import build_report
    from glueball._report.files import write_files
    from glueball._report.outline import all_tables

    result = build_report(runs, tmin, choices)
    for remark in write_files(result, html, plots, plot_format, tables):
        say(remark, stderr=True)
    cost = f"Computed in {result.core_seconds:,.0f} core-seconds."
    if as_json:
        print_json(report_json(result))
    elif details:
        print_tables(all_tables(result))
        say(cost)
        _print_warnings(result.warnings)
    else:
        print_answer(result)
        say(f"{cost} Add --details for all tables{' and warnings' * is_abridged(result.warnings)}.")


def _check_outputs(html: Path | None, plots: Path | None, plot_format: str, tables: Path | None) -> None:
    from glueball._report.output_file import check_writable

    if plot_format not in ("pdf", "png"):
        raise GlueballError(f"--plot-format is pdf or png, not {plot_format!r}")
    for folder, name in ((plots, f"plot.{plot_format}"), (tables, "summary.csv")):
        if folder:
            try:
                folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise GlueballError(f"cannot make the folder {folder}: {error.strerror}") from None
            check_writable(folder / name)
    if html:
        check_writable(html)


def print_answer(result: Report) -> None:
    from glueball._report.answer.cautions import abridged
    from glueball._report.answer.tables import answer_tables

    print_tables(answer_tables(result))
    _print_warnings(abridged(result.warnings))


def _print_warnings(warnings: Sequence[str]) -> None:
    if warnings:
        console().rule("WARNINGS", characters="!", style="bold red")
    for warning in warnings:
        say(f"warning: {warning}", style="bold red")
