"""`glueball gauge`: inspect and convert gauge configuration files."""

import os
import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from glueball._display.terminal import print_json
from glueball._errors import GlueballError


class Format(StrEnum):
    NERSC = "nersc"
    ILDG = "ildg"
    OPENQCD = "openqcd"
    MILC = "milc"


DimsOption = Annotated[
    str | None, typer.Option(metavar="X,Y,Z,T", help="The lattice sizes, for a file that states none.")
]


def info(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A NERSC, ILDG, SciDAC, MILC, openQCD or HiRep file.")
    ],
    json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    dims: DimsOption = None,
) -> None:
    """Verify a file, and print its format, group, sizes and plaquette."""
    from glueball._formats.read import gauge_averages

    header, averages = gauge_averages(file, _parse_dims(dims))
    colours, sizes, plaquette = header.layout.colours, header.layout.dims, averages.plaquette
    if json:
        print_json({"format": header.format, "colours": colours, "dims": sizes, "plaquette": plaquette})
    else:
        print(f"format     {header.format}")
        print(f"group      SU({colours})")
        print(f"dims       {' '.join(map(str, sizes))}  (x y z t)")
        print(f"plaquette  {plaquette:.10f}")


def convert(
    source: Annotated[Path, typer.Argument(metavar="IN", help="The file to read.")],
    target: Annotated[Path, typer.Argument(metavar="OUT", help="The file to write.")],
    format: Annotated[Format, typer.Option(case_sensitive=False, help="The format of OUT.")],
    dims: DimsOption = None,
    force: Annotated[bool, typer.Option("--force", help="Replace OUT if it exists.")] = False,
) -> None:
    """Verify a file, and write it in another format."""
    from glueball._formats import read_gauge, write_gauge

    if os.path.lexists(target) and not force:
        raise GlueballError(f"{target} exists; choose another name, or give --force to replace it")
    write_gauge(target, read_gauge(source, _parse_dims(dims)).links, format.value)


def _parse_dims(text: str | None) -> list[int] | None:
    if text is None:
        return None
    sizes = re.split(r"\s*[,xX×]\s*|\s+", text.strip(" ()[]"))
    if len(sizes) != 4 or not all(re.fullmatch(r"[0-9]{1,9}", size) for size in sizes):
        raise GlueballError(f"--dims takes four sizes X,Y,Z,T, such as 8,8,8,16, not {text!r}")
    return [int(size) for size in sizes]
