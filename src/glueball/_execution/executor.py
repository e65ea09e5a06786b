"""Where work units run: on this machine's cores, or on MPI ranks."""

from glueball._execution.local import LocalExecutor
from glueball._execution.mpi import MpiExecutor
from glueball._execution.pool import Pool
from glueball._execution.world import world


def open_executor(workers: int | None = None, mpi: bool | None = None) -> Pool:
    """The other ranks under mpiexec or srun, whatever `workers` says; otherwise that many processes.

    None means every core that this process may use. Under MPI, call `serve_if_worker(mpi)` first.
    """
    return MpiExecutor(joined) if (joined := world(mpi)) else LocalExecutor(workers)
