"""Where work units run: on this machine's cores, or on MPI ranks."""

from collections.abc import Callable, Iterator
from typing import Protocol, Self

from glueball._execution.local import LocalExecutor
from glueball._execution.memory import Node
from glueball._execution.mpi import MpiExecutor, serve_if_worker
from glueball._execution.pool import Result, Task
from glueball._execution.world import world

__all__ = ["Executor", "open_executor", "serve_if_worker"]


class Executor(Protocol):
    workers: int
    nodes: tuple[Node, ...]

    def __enter__(self) -> Self: ...

    def __exit__(self, *_: object) -> None: ...

    def run(
        self,
        function: Callable[[Task], Result],
        next_task: Callable[[], Task | None],
        should_stop: Callable[[], bool],
        keep_waiting: Callable[[], bool] = ...,
    ) -> Iterator[tuple[Task, Result]]:
        """Yield each task with `function(task)`, in order of completion.

        `function` lives in an importable module; what it raises is raised here. `next_task` is asked
        whenever a worker is free, after the caller has seen the last result, and None means "nothing now".
        The iteration ends when there is nothing now and nothing in flight. Once `should_stop` holds,
        `pause_requested` does so in the workers. They are abandoned as soon as `keep_waiting` does not hold.
        """


def open_executor(workers: int | None = None, mpi: bool | None = None) -> Executor:
    """The other ranks under mpiexec or srun, whatever `workers` says; otherwise that many processes.

    None means every core that this process may use. Under MPI, call `serve_if_worker(mpi)` first.
    """
    return MpiExecutor(joined) if (joined := world(mpi)) else LocalExecutor(workers)
