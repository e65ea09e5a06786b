"""`glueball export`: samples and results for other programs."""

from pathlib import Path
from typing import Annotated

import typer

from glueball import _api
from glueball._display.terminal import warn


def export(
    folders: Annotated[list[Path], typer.Argument(help="Run folders. Different seeds combine as replicas.")],
    to: Annotated[Path, typer.Option(help="The file to write: .json.gz (pyerrors), .h5 or .csv.")],
    analysis: Annotated[
        Path | None, typer.Option(help="A TOML file with your own choices, as for the report.")
    ] = None,
) -> None:
    """Write samples as HDF5 or CSV, or results as pyerrors observables."""
    for damage in _api.export(*folders, to=to, analysis=analysis):
        warn(damage)
