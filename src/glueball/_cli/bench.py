"""`glueball bench`: how fast the kernel is on this machine."""

from pathlib import Path
from statistics import median
from typing import Annotated, Any

import typer

from glueball._cli.output import print_json

_ROUNDS = 5


def bench(
    milc: Annotated[
        Path | None, typer.Option(help="A serial MILC su3_ora, to time beside the kernel.")
    ] = None,
    size: Annotated[int, typer.Option(min=2, max=32, help="The lattice is size^4.")] = 8,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")] = False,
) -> None:
    """Time link updates on one core, at beta = 5.7."""
    from glueball._bench.updates import KernelTimer, milc_nanoseconds, mixed
    from glueball._runs.provenance import provenance

    timer = KernelTimer(size)
    # The two programs take turns, so that a busy machine slows both alike.
    rounds = [(timer.nanoseconds(), milc_nanoseconds(milc, size) if milc else 0.0) for _ in range(_ROUNDS)]
    times = {name: median(ours[name] for ours, _ in rounds) for name in rounds[0][0]}
    result: dict[str, Any] = {
        "ns_per_link": times,
        "mixed_ns_per_link": mixed(times),
        "L": size,
        **provenance(),
    }
    if milc:
        result["milc"] = {
            "mixed_ns_per_link": median(theirs for _, theirs in rounds),
            "speedup": median(theirs / mixed(ours) for ours, theirs in rounds),
        }
    if as_json:
        print_json(result)
        return
    print(f"{result['cpu']}, {result['instruction_set']}, one core, {size}^4, single precision")
    print(f"heat bath             {times['heatbath']:7.1f} ns a link")
    print(f"over-relaxation       {times['overrelaxation']:7.1f} ns a link")
    print(f"one to four of those  {mixed(times):7.1f} ns a link")
    if milc:
        print(
            "MILC, one to four     {mixed_ns_per_link:7.1f} ns a link: {speedup:.1f} times ours".format(
                **result["milc"]
            )
        )
