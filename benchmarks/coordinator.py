"""What one work unit costs the coordinator: sending it, receiving its result and storing that.

    mpiexec -n 3 python benchmarks/coordinator.py      # or without mpiexec, for local workers

The units take no time, so the coordinator is never idle for long. Its CPU time per unit includes its
polling. The folder is made in the current directory: run this on the file system that you care about.
"""

import itertools
import tempfile
import time
from pathlib import Path

import numpy as np

from glueball._execution.executor import open_executor
from glueball._execution.mpi import serve_if_worker
from glueball._execution.pool import Pool
from glueball._store.folder import FolderWriter, Record, read_folder

INFO = {"cpu": "a processor with a name of the usual length", "isa": "avx512", "version": "0.1.0"}
CASES = [(1_000, 4000), (100_000, 500), (2_400_000, 50)]  # bytes each way, units


def measure(executor: Pool, size: int, units: int) -> str:
    tasks = itertools.repeat(np.ones(size // 8), units)
    with tempfile.TemporaryDirectory(dir=Path.cwd()) as path:
        with FolderWriter(path, {}) as writer:
            wall, cpu = time.perf_counter(), time.process_time()
            results = executor.run(np.negative, lambda: next(tasks, None), lambda: False)
            for unit, (_, values) in enumerate(results):
                writer.append(Record("job", unit, {"values": values}, 0.0, INFO))
            wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        overhead = sum(file.stat().st_size for file in Path(path).iterdir()) / units - size
        reading = time.process_time()
        read_folder(path)
        reading = time.process_time() - reading
    milliseconds = "".join(f"{1e3 * seconds / units:10.3f}" for seconds in (cpu, wall, reading))
    return f"{size:10d}{milliseconds}{overhead:10.0f}"


if __name__ == "__main__" and not serve_if_worker():
    with open_executor() as executor:
        measure(executor, 8, 10 * executor.workers)  # starts the workers
        print(f"{type(executor).__name__}, {executor.workers} workers; per unit:")
        print("".join(f"{title:>10}" for title in ("bytes", "CPU ms", "wall ms", "read ms", "framing")))
        for size, units in CASES:
            print(measure(executor, size, units))
