"""`glueball report`: the results of one or more run folders."""

from pathlib import Path
from typing import Annotated

import typer

from glueball import _api
from glueball._cli.output import console, print_json


def report(
    folders: Annotated[list[Path], typer.Argument(help="Run folders. Different seeds combine as replicas.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
) -> None:
    """Print ratios, energies and masses, with errors and warnings."""
    if as_json:
        from glueball._analysis.report_json import report_json

        print_json(report_json(_api.report(*folders)))
    else:
        print_report(folders)


def print_report(folders: list[Path]) -> None:
    result = _api.report(*folders)
    from glueball._analysis.notation import show

    for ratio in result.ratios:
        print(
            ratio.L,
            ratio.T,
            ratio.sector,
            ratio.configs,
            show(ratio.ratio),
            show(ratio.energy),
            ratio.energy_bound,
        )
    for level in result.levels:
        print(level.sector, level.state, show(level.energy), [show(e) for e in level.effective])
    for warning in result.warnings:
        console().print(f"warning: {warning}", soft_wrap=True)
