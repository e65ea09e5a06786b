"""Small runs spread over all cores, for the scripts beside it."""

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, NamedTuple

from glueball._interface.stored import StoredRun
from glueball._runs.in_memory import run_in_memory
from glueball._runs.opening import stored_run
from glueball._store.reader import RunFolder
from glueball._store.records import Record


class Case(NamedTuple):
    sections: dict[str, Any]
    configs: int
    seed: int
    instruction_set: str = ""
    pilots: tuple[Record, ...] = ()


def run_all(cases: Iterable[Case]) -> Iterator[StoredRun]:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        yield from map(stored_run, pool.map(_run, cases))


def _run(case: Case) -> RunFolder:
    os.environ["GLUEBALL_ISA"] = case.instruction_set
    return run_in_memory(case.sections, case.configs, case.seed, case.pilots)
