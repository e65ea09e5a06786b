"""Which code ran on which processor."""

import contextlib
import platform
from functools import cache
from pathlib import Path

from glueball._device import device
from glueball._store.records import Record
from glueball._version import __version__


def provenance() -> dict[str, str]:
    return {"code_version": __version__, "cpu": _cpu(), "instruction_set": device().name}


def made_here(record: Record) -> bool:
    return provenance().items() <= record.info.items()


@cache
def _cpu() -> str:
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
