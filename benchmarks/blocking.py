"""The standard method with blocking: the time of measuring over that of updating, and a worker's memory.

python benchmarks/blocking.py
"""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from unittest.mock import patch

import numpy as np

from glueball._device.cpu import ResidentChains
from glueball._execution.memory import worker_memory
from glueball._methods.variational.job import VariationalJob
from glueball._runs.parsing import run_file_from
from glueball._sampling.thermalise import Thermalisation

LIGHT = ["0++", "2++"]
CASES = [
    ({"beta": 5.8, "L": 10, "T": 16}, LIGHT),
    ({"beta": 6.0625, "L": 16, "T": 16}, "all"),
    ({"beta": 6.0625, "L": 20, "T": 20}, LIGHT),
    ({"beta": 6.3, "L": 32, "T": 32}, LIGHT),
    ({"beta": 2.2986, "L": 12, "T": 16, "colours": 2}, ["0+", "2+"]),
    ({"beta": 10.7, "L": 10, "T": 12, "colours": 4}, LIGHT),
]
MEASUREMENTS = 8


def brief_pilot(job: VariationalJob, chains: int, at_once: int | None) -> tuple[Thermalisation, np.ndarray]:
    """It holds as much memory as a real one."""
    rng = np.random.default_rng(0)
    fields = job.theory.start(np.arange(at_once or chains) % 2 == 0, job.T, rng)
    job.theory.update(fields, 1, rng)
    job.theory.monitors(fields)
    return Thermalisation(10, 10, True, {}), fields


def measure(lattice: dict, sectors: list[str]) -> str:
    keys = {"sectors": sectors, "measurements": MEASUREMENTS}
    job = VariationalJob(run_file_from({"lattice": lattice, "variational": keys}), lattice["T"], 1)
    idle = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    with patch.object(VariationalJob, "thermalise", brief_pilot):
        tuning = job.pilot()
    fields, update, updating = job.starts(tuning, 0), ResidentChains.update, []
    job.inspect(fields, 0)

    def timed(*arguments: object) -> None:
        started = time.process_time()
        update(*arguments)
        updating.append(time.process_time() - started)

    with patch.object(ResidentChains, "update", timed):
        started = time.process_time()
        job.sample(tuning, fields, np.random.default_rng(0))
        measuring = time.process_time() - started - sum(updating)
    ratio = measuring / MEASUREMENTS / np.mean(updating)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    return (
        f"{tuning.sweeps} sweeps, measuring over updating {ratio:.2f}, "
        f"peak {peak / 1e6:.0f} MB, "
        f"which is {(peak - idle) / job.theory.field_bytes(job.T):.1f} fields beside the program, "
        f"estimate {worker_memory(job.memory()) / 1e6:.0f} MB"
    )


if __name__ == "__main__":
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for case in CASES:
            print(*case, pool.submit(measure, *case).result(), flush=True)
