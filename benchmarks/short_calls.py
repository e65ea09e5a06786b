"""How much of one long call's work twenty short calls keep, for each method.

python benchmarks/short_calls.py [--seconds S] [METHOD ...]

One call makes some configurations, while calls of S core-seconds make the same beside it, bit for bit.
They are compared by CPU time, with the start of each call and of its worker.
So a busy machine matters little.
"""

import argparse
import logging
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import glueball
from glueball._runs.opening import stored_run
from glueball._runs.runfile import jobs_of
from glueball._runs.schedule import Schedule
from glueball._store.reader import read_folder

CALLS = 20
LATTICE = {"beta": 5.7, "L": 8, "T": 16}
SMALL = LATTICE | {"L": 6, "T": 12}
# The sections, and the configurations to end with.
RUNS: dict[str, tuple[dict, int]] = {
    "variational": ({"lattice": LATTICE, "variational": {"sectors": ["A1++", "E++"]}}, 3000),
    "blocking": ({"lattice": LATTICE, "variational": {"sectors": ["A1++", "E++"], "blocking": True}}, 2400),
    "census": ({"lattice": SMALL, "census": {"sectors": ["A1++"], "sweeps": 250}}, 2),
    "flow": ({"lattice": LATTICE, "flow": {}}, 400),
    "matrix_elements": ({"lattice": SMALL, "matrix_elements": {"sectors": ["A1++"]}}, 800),
    "ratios": ({"lattice": {"beta": 5.5, "L": 4, "T": 4}, "ratios": {"sectors": ["p=1,0,0 C=+"]}}, 12),
}


def cpu_seconds() -> float:
    return sum(os.times()[:4])


def samples(folder: Path) -> dict[tuple[str, int, str], bytes]:
    return {
        (job, unit, name): array.tobytes()
        for job, records in read_folder(folder).records.items()
        for unit, record in records.items()
        for name, array in record.arrays.items()
    }


def is_finished(path: Path, configs: int) -> bool:
    run = stored_run(read_folder(path))
    return not Schedule(jobs_of(run.parameters, run.seed), run.folder, configs).next_task()


def reach(sections: dict, configs: int, out: Path, seconds: float | None) -> tuple[int, float]:
    """The calls and their CPU time. Their minutes allow for the part of a core that they have had so far."""
    logging.disable()
    calls, cpu, wall = 0, 0.0, 0.0
    while not (calls and is_finished(out, configs)):
        minutes = seconds and seconds / 60 * (wall / cpu if calls else 1)
        cpu, wall = cpu - cpu_seconds(), wall - time.monotonic()
        glueball.run(sections, out, configs=configs, minutes=minutes, seed=1, workers=1)
        calls, cpu, wall = calls + 1, cpu + cpu_seconds(), wall + time.monotonic()
    return calls, cpu


def compare(sections: dict, configs: int, seconds: float, scratch: Path) -> str:
    with ProcessPoolExecutor(2) as pool:
        one = pool.submit(reach, sections, configs, scratch / "long", None)
        many = pool.submit(reach, sections, configs, scratch / "short", seconds)
    (_, whole), (calls, cut) = one.result(), many.result()
    assert samples(scratch / "short") == samples(scratch / "long")
    each, length = (cut - whole) / (calls - 1), cut / calls
    return (
        f"one call takes {whole:.1f} core-seconds, and {calls} take {cut:.1f}. "
        f"Each further call costs {each:.2f} s, "
        f"so {CALLS} calls of {length:.1f} s keep {1 - (CALLS - 1) * each / (CALLS * length):.1%}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("methods", nargs="*", default=list(RUNS))
    options = parser.parse_args()
    for method in options.methods:
        with tempfile.TemporaryDirectory() as directory:
            print(f"{method}: {compare(*RUNS[method], options.seconds, Path(directory))}", flush=True)
