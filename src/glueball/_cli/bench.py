"""`glueball bench`: how fast the kernel and the estimators are on this machine."""

import math
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from glueball._cli.machine import DeviceOption
from glueball._display.table import Table
from glueball._display.terminal import print_json, print_tables, say, warn
from glueball._errors import GlueballError


def bench(
    run_file: Annotated[
        Path | None, typer.Argument(help="A run file whose slab to time. [default: the quick start's]")
    ] = None,
    minutes: Annotated[
        float, typer.Option(help="For the two estimators together, after their pilots. 0 leaves them out.")
    ] = 0.5,
    milc: Annotated[
        Path | None, typer.Option(help="A serial MILC su3_ora, to time beside the kernel.")
    ] = None,
    size: Annotated[int, typer.Option(min=2, max=32, help="The kernel's lattice is size^4.")] = 8,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")] = False,
    colours: Annotated[int, typer.Option(min=2, max=4, help="The N of the kernel's group SU(N).")] = 3,
    action: Annotated[str, typer.Option(metavar="wilson|improved", help="The kernel's action.")] = "wilson",
    device: DeviceOption = "cpu",
) -> None:
    """Time link updates and the flow on a core or a GPU, and a slab's projection beside the published one."""
    from glueball._bench import timed_kernel
    from glueball._methods.ratios.timing import QUICK_START, SlabComparison
    from glueball._runs.parsing import load_run_file
    from glueball._runs.workers import Machine

    if not 0 <= minutes < math.inf:
        raise GlueballError(f"the minutes must be a finite number from 0 up, not {minutes:g}")
    if milc and colours != 3:
        raise GlueballError(f"MILC simulates SU(3) only, so it cannot be timed beside SU({colours})")
    comparison = SlabComparison(load_run_file(run_file or QUICK_START)[0]) if minutes else None
    if comparison and comparison.warning:
        warn(comparison.warning)
    result = timed_kernel(size, colours, action, milc, Machine(device, 1, False), partial(say, stderr=True))
    if not as_json:
        _print_kernel(result)
    if comparison:
        result["slab"] = asdict(comparison.measure(60 * minutes))
    if as_json:
        print_json(result)
    elif comparison:
        _print_slab(result["slab"])


def _print_kernel(result: dict[str, Any]) -> None:
    times = result["ns_per_link"]
    machine = (
        "{cpu}, {instruction_set}, one core" if result["device"] == "cpu" else "{instruction_set}"
    ).format(**result)
    lattice = (
        "SU({colours}), {L}^4, "
        + "the improved action, " * (result["action"] == "improved")
        + "beta = {beta}"
    )
    print(f"{machine}, {lattice.format(**result)}, single precision")
    print(f"heat bath             {times['heatbath']:7.1f} ns a link")
    print(f"over-relaxation       {times['overrelaxation']:7.1f} ns a link")
    print(f"one to four of those  {result['mixed_ns_per_link']:7.1f} ns a link")
    print(f"a step of the flow    {result['flow_ns_per_link']:7.1f} ns a link")
    if milc := result.get("milc"):
        theirs, speedup = milc["mixed_ns_per_link"], milc["speedup"]
        print(f"MILC, one to four     {theirs:7.1f} ns a link: {speedup:.1f} times ours")


def _print_slab(slab: dict[str, Any]) -> None:
    from glueball._statistics.notation import with_error

    rows = [
        [
            name,
            with_error(slab[name]["variance_seconds"], slab[name]["error"]),
            f"{slab[name]['walks']:,}",
            f"{slab[name]['seconds_per_walk']:.3g}",
        ]
        for name in ("default", "published")
    ]
    gain = with_error(slab["gain"], slab["gain_error"])
    notes = [f"The default is {gain} times cheaper than the published one at its best."]
    if slab["orientations"] > 1:
        notes.append(f"That is for one orientation. Its walks serve {slab['orientations']} at once.")
    title = "One slab of {L}^3 x {thickness}, projected on {sector}".format(**slab)
    headings = ["estimator", "variance x core-seconds", "walks", "seconds each"]
    print()
    print_tables([Table(title, headings, rows, notes)])
