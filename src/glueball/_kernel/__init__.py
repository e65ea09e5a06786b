"""The compiled kernel, for the best instruction set that this processor has and that was built."""

import os
from functools import cache
from importlib import import_module
from types import ModuleType

from glueball._errors import GlueballError

# What a sweep does, as bits; with none set it over-relaxes every free link.
HEAT_BATH = 1
TOP_ONLY = 2
REUNITARISE = 4
BACKWARDS = 8

# A module left over from older sources would ignore a new flag, and give wrong samples without an error.
# So this rises here and in kernel/module.cpp whenever an argument gains or changes a meaning.
_INTERFACE = 2


def instruction_sets() -> list[str]:
    """The instruction sets that run here, the fastest first."""
    return [name for name in _of_processor() if _loads(name)]


def instruction_set() -> str:
    asked = os.environ.get("GLUEBALL_ISA", "").strip().lower()
    if found := next((name for name in _of_processor() if asked in ("", name) and _loads(name)), None):
        return found
    if available := instruction_sets():
        raise GlueballError(
            f"GLUEBALL_ISA is {asked!r}, but this processor and this build run only {', '.join(available)}"
        )
    raise GlueballError(f"the compiled kernel does not load ({_load('portable')}): install glueball again")


def missed_speed() -> str | None:
    """Says so if a faster kernel would run here, had it been built."""
    best = _of_processor()[0]
    if os.environ.get("GLUEBALL_ISA", "").strip() or instruction_set() == best:
        return None
    return (
        f"this processor has {best}, but that kernel does not load ({_load(best)}), "
        f"so the slower {instruction_set()} one is used"
    )


def kernel() -> ModuleType:
    module = _load(instruction_set())
    assert isinstance(module, ModuleType)
    return module


def _of_processor() -> list[str]:
    # Loading a module for instructions that the processor lacks could end the process, so it is asked first.
    cpu = _load("cpu")
    return [name for name in ("avx512", "avx2") if getattr(cpu, name, False)] + ["portable"]


def _loads(name: str) -> bool:
    return isinstance(_load(name), ModuleType)


@cache
def _load(name: str) -> ModuleType | ImportError:
    try:
        module = import_module(f"._{name}", __name__)
    except ImportError as error:
        return error
    if name != "cpu" and getattr(module, "INTERFACE", None) != _INTERFACE:
        return ImportError("it was built from another version of the sources")
    return module
