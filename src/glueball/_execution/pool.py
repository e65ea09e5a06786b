"""The scheduling loop that the local and the MPI executor share, and the messages that they carry."""

import pickle
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, Self, TypeVar

from glueball._errors import GlueballError
from glueball._execution.memory import Node

Task = TypeVar("Task")
Result = TypeVar("Result")

POLL_SECONDS = 0.05
PAUSE_REQUEST = b""


class Pool(ABC):
    """Workers numbered from 0, each with at most one request in flight."""

    workers: int
    nodes: tuple[Node, ...]

    @abstractmethod
    def submit(self, worker: int, request: bytes) -> None: ...

    @abstractmethod
    def collect(self, timeout: float) -> tuple[int, bytes] | None:
        """One worker and its reply, or None if there is none in time."""

    @abstractmethod
    def pause(self, worker: int) -> None:
        """Ask for an early reply to the request in flight."""

    @abstractmethod
    def abandon(self) -> None:
        """Drop the requests in flight. The pool stays usable."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.abandon()

    def run(
        self,
        function: Callable[[Task], Result],
        next_task: Callable[[], Task | None],
        should_stop: Callable[[], bool],
        keep_waiting: Callable[[], bool] = lambda: False,
    ) -> Iterator[tuple[Task, Result]]:
        """Yield each task with `function(task)`, in order of completion.

        `function` lives in an importable module; what it raises is raised here. `next_task` is asked
        whenever a worker is free, after the caller has seen the last result, and None means "nothing now".
        The iteration ends when there is nothing now and nothing in flight. Once `should_stop` holds,
        `pause_requested` does so in the workers. They are abandoned as soon as `keep_waiting` does not hold.
        """
        in_flight: dict[int, Task] = {}
        free = list(reversed(range(self.workers)))
        stopping = False
        try:
            while True:
                while free and not stopping and not should_stop() and (task := next_task()) is not None:
                    worker = free.pop()
                    in_flight[worker] = task
                    self.submit(worker, pickle.dumps((function, task)))
                if not in_flight:
                    return
                if not stopping and (stopping := should_stop()):
                    for worker in in_flight:
                        self.pause(worker)
                # The units that have already finished are handed over in any case.
                leaving = stopping and not keep_waiting()
                if finished := self.collect(0.0 if leaving else POLL_SECONDS):
                    worker, reply = finished
                    free.append(worker)
                    yield in_flight.pop(worker), _unpack(reply)
                elif leaving:
                    return
        finally:
            if in_flight:
                self.abandon()


def answer(request: bytes) -> bytes:
    """Carry out a request, in a worker."""
    try:
        function, task = pickle.loads(request)
        return pickle.dumps((True, function(task)))
    except Exception as error:
        if not isinstance(error, GlueballError):
            error.add_note(f"In the worker:\n{traceback.format_exc()}")
        return failure(error)


def failure(error: Exception) -> bytes:
    try:
        reply = pickle.dumps((False, error))
        pickle.loads(reply)
    except Exception:  # not every exception survives the trip
        reply = pickle.dumps((False, RuntimeError("".join(traceback.format_exception_only(error)))))
    return reply


def _unpack(reply: bytes) -> Any:
    succeeded, value = pickle.loads(reply)
    if not succeeded:
        raise value
    return value
