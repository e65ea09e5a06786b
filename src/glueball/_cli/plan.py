"""`glueball plan`: what a target error will cost."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from glueball._cli.machine import DeviceOption, MpiOption, WorkersOption
from glueball._display.terminal import print_json, print_tables, say


def plan(
    run_file: Annotated[Path, typer.Argument(help="The run file (TOML).")],
    error: Annotated[
        float, typer.Option(help="The error wanted on each energy; in a vacuum sector, on its ratio.")
    ] = 0.05,
    compare: Annotated[bool, typer.Option(help="Try the other slab thicknesses too.")] = True,
    workers: WorkersOption = None,
    mpi: MpiOption = None,
    device: DeviceOption = "cpu",
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
) -> None:
    """Forecast the core-hours and memory for a target error, from a short pilot."""
    from glueball._runs.parsing import load_request
    from glueball._runs.plan import make_plan, plan_tables
    from glueball._runs.workers import Machine

    result = make_plan(
        load_request(run_file),
        error,
        Machine(device, workers, mpi),
        compare=compare,
        say=partial(say, stderr=True),
    )
    if as_json:
        print_json(asdict(result))
    else:
        print_tables(plan_tables(result))
