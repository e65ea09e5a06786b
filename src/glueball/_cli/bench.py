"""`glueball bench`: how fast the kernel and the estimators are on this machine."""

import math
from dataclasses import asdict
from pathlib import Path
from statistics import median
from typing import Annotated, Any

import typer

from glueball._display.table import Table
from glueball._display.terminal import print_json, print_tables, warn
from glueball._errors import GlueballError

_ROUNDS = 5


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
) -> None:
    """Time link updates and the flow on one core, and a slab's projection beside the published estimator."""
    from glueball._methods.ratios.timing import QUICK_START, SlabComparison
    from glueball._runs.parsing import load_run_file

    if not 0 <= minutes < math.inf:
        raise GlueballError(f"the minutes must be a finite number from 0 up, not {minutes:g}")
    if milc and colours != 3:
        raise GlueballError(f"MILC simulates SU(3) only, so it cannot be timed beside SU({colours})")
    comparison = SlabComparison(load_run_file(run_file or QUICK_START)[0]) if minutes else None
    if comparison and comparison.warning:
        warn(comparison.warning)
    result = _time_kernel(size, colours, milc)
    if not as_json:
        _print_kernel(result)
    if comparison:
        result["slab"] = asdict(comparison.measure(60 * minutes))
    if as_json:
        print_json(result)
    elif comparison:
        _print_slab(result["slab"])


def _time_kernel(size: int, colours: int, milc: Path | None) -> dict[str, Any]:
    from glueball._bench import KernelTimer, milc_nanoseconds, mixed
    from glueball._interface.provenance import provenance

    timer = KernelTimer(size, colours)
    # The two programs take turns, so that a busy machine slows both alike.
    rounds = [(timer.nanoseconds(), milc_nanoseconds(milc, size) if milc else 0.0) for _ in range(_ROUNDS)]
    times = {name: median(ours[name] for ours, _ in rounds) for name in rounds[0][0]}
    result: dict[str, Any] = {
        "ns_per_link": times,
        "mixed_ns_per_link": mixed(times),
        "flow_ns_per_link": median(timer.flow_nanoseconds() for _ in range(_ROUNDS)),
        "L": size,
        "colours": colours,
        "beta": timer.action.beta,
        **provenance(),
    }
    if milc:
        result["milc"] = {
            "mixed_ns_per_link": median(theirs for _, theirs in rounds),
            "speedup": median(theirs / mixed(ours) for ours, theirs in rounds),
        }
    return result


def _print_kernel(result: dict[str, Any]) -> None:
    times = result["ns_per_link"]
    lattice = "SU({colours}), {L}^4, beta = {beta}".format(**result)
    print(f"{result['cpu']}, {result['instruction_set']}, one core, {lattice}, single precision")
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
