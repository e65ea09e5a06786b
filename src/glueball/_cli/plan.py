"""`glueball plan`: what a target error will cost."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from glueball._display.table import Table, print_tables
from glueball._display.terminal import print_json


def plan(
    run_file: Annotated[Path, typer.Argument(help="The run file (TOML).")],
    error: Annotated[
        float, typer.Option(help="The error wanted on each energy; in a vacuum sector, on its ratio.")
    ] = 0.05,
    compare: Annotated[bool, typer.Option(help="Try the other slab thicknesses too.")] = True,
    workers: Annotated[int | None, typer.Option(help="Worker processes. [default: all cores]")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
) -> None:
    """Forecast the core-hours and memory for a target error, from a short pilot."""
    from glueball._execution.memory import gigabytes
    from glueball._runs.parsing import load_run_file
    from glueball._runs.plan import make_plan

    result = make_plan(load_run_file(run_file)[0], error, compare=compare, workers=workers)
    if as_json:
        print_json({"error": error, **asdict(result)})
        return
    headings = ["T", "slabs", "sector", "configs", "core-hours", "memory"]
    tables = [
        Table(
            title,
            headings,
            [
                [
                    str(row.T),
                    ",".join(map(str, row.slabs)) or "-",
                    row.sector,
                    f"{row.configs:,}" if row.configs else "no signal",
                    f"{row.core_hours:.2g}" if row.core_hours else "-",
                    gigabytes(row.memory_bytes),
                ]
                for row in rows
            ],
        )
        for title, rows in (("Other slabs", result.alternatives), ("This run file", result.own))
        if rows
    ]
    summary = "The pilot saw no signal, so it cannot tell the cost."
    if result.configs:
        summary = f"It takes about {result.core_hours:.2g} core-hours here: --configs {result.configs}."
    notes = [
        summary,
        f"Each worker needs {gigabytes(result.memory_bytes)} of memory.",
        "A pilot cannot see the rare configurations that spoil too thin a slab: heed the run's warnings.",
    ]
    print_tables([*tables, Table(f"For an error of {error:g}", notes=notes)])
