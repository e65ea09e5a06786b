"""The peak memory of a worker of the flow, beside its estimate. Each case runs in a process of its own."""

import resource
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from glueball._execution.memory import worker_memory
from glueball._methods.flow import job as flow_job
from glueball._methods.flow.pilot import FlowTuning
from glueball._runs.parsing import run_file_from
from glueball._runs.runfile import jobs_of
from glueball._sampling.thermalise import paired_chains

CASES = [
    ({"beta": 6.0625, "L": 20, "T": 20}, {}),
    ({"beta": 5.96, "L": 14, "T": 14, "precision": "double"}, {}),
    ({"beta": 5.8, "L": 9, "T": 12}, {}),
    ({"beta": 2.5, "L": 20, "T": 20, "colours": 2}, {}),
    ({"beta": 11.0, "L": 14, "T": 14, "colours": 4}, {}),
]
# The memory does not depend on how long a chain or a flow is.


def megabytes(lattice: dict, ensemble: dict) -> tuple[float, float]:
    flow_job._CHECKPOINT_SECONDS = 1e-9
    parameters = run_file_from({"lattice": lattice, "ensemble": ensemble, "flow": {"measurements": 2}})
    with tempfile.TemporaryDirectory() as folder:
        (job,) = jobs_of(parameters, 1, Path(folder))
        job.unit(FlowTuning(None, 0.0, 0.1, 1, 1, paired_chains(job.theory), 1), 0)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6, worker_memory(job.memory()) / 1e6


if __name__ == "__main__":
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for case in CASES:
            print(*case, "peak {:.0f} MB, estimate {:.0f} MB".format(*pool.submit(megabytes, *case).result()))
