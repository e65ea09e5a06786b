"""`glueball run`: start or continue a run, then report on it."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from glueball import _api
from glueball._cli.machine import DeviceOption, MpiOption, WorkersOption
from glueball._cli.report import print_answer
from glueball._display.terminal import say, warn


def run(
    run_file: Annotated[Path, typer.Argument(help="The run file (TOML).")],
    out: Annotated[
        Path | None, typer.Option(help="The run folder. [default: runs/ and the file's name]")
    ] = None,
    minutes: Annotated[
        float | None, typer.Option(help="This call's wall time. [default: 5, without another end]")
    ] = None,
    configs: Annotated[
        int | None, typer.Option(help="The total of top-level configurations to end with.")
    ] = None,
    core_hours: Annotated[
        float | None, typer.Option(help="The total of core-hours to end with, over all calls.")
    ] = None,
    workers: WorkersOption = None,
    seed: Annotated[
        int | None, typer.Option(help="Of all random numbers. [default: the folder's, or a random one]")
    ] = None,
    mpi: MpiOption = None,
    device: DeviceOption = "cpu",
    report: Annotated[bool, typer.Option(help="Print the report at the end.")] = True,
) -> None:
    """Run a simulation, or continue the one in the folder."""
    from glueball._cli.progress import progress_display
    from glueball._kernel import missed_speed
    from glueball._runs.driver import Limits, drive
    from glueball._runs.parsing import load_request
    from glueball._runs.workers import Machine

    limits = Limits(minutes, configs, core_hours)
    request = load_request(run_file)
    out = out or Path("runs", run_file.stem)
    if slower := missed_speed():
        warn(slower)
    used_up: list[str] = []
    with progress_display() as journal:
        received = drive(
            request,
            out,
            limits,
            Machine(device, workers, mpi),
            seed=seed,
            journal=journal,
            used_up=used_up.append,
        )
    if received:
        say(
            f"Stopped by {received.name}. The work so far is in {out}; run again to continue.",
            stderr=True,
        )
        raise typer.Exit(128 + received)
    if report:
        print_answer(_api.report(out))
    advice = f"{used_up[0]} See the tables" if used_up else "Run again for more samples, or see all tables"
    say(f"{advice} with: glueball report {shlex.quote(str(out))}{' --details' * report}", stderr=True)
