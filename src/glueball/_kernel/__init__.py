"""The compiled kernel, for the best instruction set that this processor has."""

import os
from functools import cache
from importlib import import_module
from types import ModuleType

from glueball._errors import GlueballError

# What a sweep does, as bits; with none set it over-relaxes every free link.
HEAT_BATH = 1
TOP_ONLY = 2
REUNITARISE = 4


def instruction_sets() -> list[str]:
    """The instruction sets that run here, the fastest first."""
    cpu = import_module("._cpu", __name__)
    return [name for name in ("avx512", "avx2") if getattr(cpu, name)] + ["portable"]


def instruction_set() -> str:
    available = instruction_sets()
    name = os.environ.get("GLUEBALL_ISA", "").strip().lower() or available[0]
    if name not in available:
        raise GlueballError(f"GLUEBALL_ISA is {name!r}, but this processor runs only {', '.join(available)}")
    return name


def kernel() -> ModuleType:
    return _load(instruction_set())


@cache
def _load(name: str) -> ModuleType:
    return import_module(f"._{name}", __name__)
