"""The kernels' source, which is installed beside the CPU's compiled kernel, and how to compile it."""

from importlib import import_module
from pathlib import Path

import numpy as np

BLOCK = 128  # threads
MAIN = '#include "cuda/kernels.hpp"'


def folder() -> Path:
    return Path(import_module("glueball._kernel._cpu").__file__ or "").parent / "source"


def headers() -> list[Path]:
    return sorted(folder().glob("*/*.hpp"))


def largest_team(colours: int, dtype: np.dtype) -> int:
    """The threads of a block that sweeps a whole replica. Large links need twice the registers."""
    return 512 if colours**2 * np.dtype(dtype).itemsize <= 72 else 256


def compiler_options(colours: int, dtype: np.dtype) -> tuple[str, ...]:
    single = dtype == np.complex64
    macros = {
        "BLOCK": BLOCK,
        "TEAM": largest_team(colours, dtype),
        "COLOURS": colours,
        "SINGLE": int(single),
        "REAL": "float" if single else "double",
    }
    return (
        f"-I{folder()}",
        "-DGLUEBALL_CUDA",
        "--prec-div=false",
        "--prec-sqrt=false",
        *(f"-DGLUEBALL_{name}={value}" for name, value in macros.items()),
    )
