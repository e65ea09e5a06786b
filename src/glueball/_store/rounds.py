"""Long loops that a later call takes up where they stopped.

A task that resumes runs again from its top. Each loop is known by its place in the order of execution, and
skips to the state that it had reached. So all that lies between the loops must be cheap, and a pure function
of the task. The clock decides only what is saved, and never what is computed.
"""

import contextlib
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from glueball._files import DRAFTS, atomically
from glueball._store.documents import read_document, write_document
from glueball._store.state import Holder, State

Result = TypeVar("Result")

CHECKPOINTS_NAME, _TASK_NAME = "in-flight", "task.json"
_SECONDS_BETWEEN_SAVES = 20.0
_LARGEST_COPY_BYTES = 16 * 2**20  # a larger state goes straight to the disk
_WRITING_SECONDS_PER_BYTE, _LEAST_COPYING_SECONDS = 1e-9, 1e-3
_WORK_PER_COPY = 50  # the time between two copies of a loop's state, over the time of one
_WORK_PER_SAVE = 20  # the same for the periodic saves, where they are slow
_NEGLIGIBLE_SECONDS = 0.1


class Paused(BaseException):
    """The task was asked to stop, and has saved its state."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds  # of a core, over all calls


def rounds(
    count: int | None, *holders: Holder, until: Callable[[], object] | None = None, innermost: bool = False
) -> Iterator[int]:
    """`range(count)`, or endless for None, less the rounds that an earlier call has done.

    `holders` are all that one round hands to the next, or to the code after the loop. Arrays and generators
    are restored in place, and lists and dicts get their contents back: arrays, numbers, strings, and lists,
    tuples, dicts and dataclasses of those. `until` ends the loop before a round, and may read only holders.
    A `break` does too, but that round is then done again on resuming. `innermost` promises that the body has
    no such loop, which saves copying the state. The body must not `yield`.
    """
    checkpoint = _current.get()

    def ended(number: int) -> bool:
        return number == count or bool(until and until())

    if checkpoint:
        return checkpoint.loop(holders, ended, innermost=innermost, repeats=count != 1)
    return _plain(ended)


def once(compute: Callable[[], Result], *holders: Holder) -> Result:
    """A stage whose result is kept, with the `holders` that it changes. Its inner loops are then dropped."""
    result: list[Result] = []
    for _ in rounds(1, result, *holders):
        result.append(compute())
    return result[0]


def _plain(ended: Callable[[int], bool]) -> Iterator[int]:
    number = 0
    while not ended(number):
        yield number
        number += 1


@dataclass
class _Loop:
    name: str  # its place in each enclosing loop, after that loop's round
    repeats: bool  # whether it, or a loop around it, has several rounds
    round: int = 0
    inner_loops: int = 0  # of this round, so far
    kept_at: float = 0.0
    keeping_seconds: float = _LEAST_COPYING_SECONDS
    unkept_seconds: float = 0.0  # the work that a stop inside this round would lose


class Checkpoint:
    """One task's loops, with a file for each. Any of them may be lost: that loop then starts again."""

    def __init__(self, folder: Path, job: str, unit: int, origin: str, should_stop: Callable[[], bool]):
        """`origin` is a checksum of all that the task depends on."""
        self._directory, self._origin, self._should_stop = _place(folder, job, unit), origin, should_stop
        task, intact = read_document(self._directory / _TASK_NAME)
        if not intact or task["origin"] != origin:
            discard_checkpoint(folder, job, unit)
            task = {}
        self.earlier_seconds: float = task.get("seconds", 0.0)
        self._task = {"job": job, "unit": unit, "origin": origin}
        self._stored = {path.stem for path in self._directory.glob("*.npz")}
        self._unwritten: dict[str, State] = {}
        self._open = [_Loop("", repeats=False)]
        self._started, self._saved_at = time.process_time(), time.monotonic()
        self._period = _SECONDS_BETWEEN_SAVES
        self._has_advanced = self._is_stopping = False

    @property
    def seconds(self) -> float:
        """Of a core, in this call and the earlier ones."""
        return self.earlier_seconds + time.process_time() - self._started

    @contextlib.contextmanager
    def active(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)

    def loop(
        self, holders: Sequence[Holder], ended: Callable[[int], bool], *, innermost: bool, repeats: bool
    ) -> Iterator[int]:
        outer, depth = self._open[-1], len(self._open)
        place = f"{outer.name}-{outer.round}-{outer.inner_loops}" if outer.name else str(outer.inner_loops)
        loop = _Loop(place, repeats or outer.repeats)
        outer.inner_loops += 1
        first = loop.round = self._restore(loop, holders)
        loop.kept_at = time.process_time()
        self._open.append(loop)
        try:
            while not ended(loop.round):
                self._between_rounds(loop, holders, is_new=loop.round > first, innermost=innermost)
                yield loop.round
                loop.round, loop.inner_loops, self._has_advanced = loop.round + 1, 0, True
            if loop.round > first:
                if not outer.repeats or loop.name in self._stored or self._is_worth_keeping(loop, holders):
                    self._keep(loop, holders)
                else:
                    outer.unkept_seconds += time.process_time() - loop.kept_at
        finally:
            del self._open[depth:]

    def _restore(self, loop: _Loop, holders: Sequence[Holder]) -> int:
        state = State.read(self._path(loop.name), self._origin) if loop.name in self._stored else None
        if state is None:
            return 0
        state.restore(holders)
        return state.done

    def _between_rounds(
        self, loop: _Loop, holders: Sequence[Holder], *, is_new: bool, innermost: bool
    ) -> None:
        # However short the call, it advances by a round.
        self._is_stopping = self._is_stopping or (self._has_advanced and self._should_stop())
        pauses = self._is_stopping and all(o.unkept_seconds < _NEGLIGIBLE_SECONDS for o in self._open[:-1])
        saves = pauses or time.monotonic() - self._saved_at >= self._period
        # An inner loop's state is of use only with that of the start of this round.
        if is_new and (saves or (not innermost and self._is_worth_keeping(loop, holders))):
            self._keep(loop, holders)
        loop.unkept_seconds = time.process_time() - loop.kept_at if is_new else 0.0
        if saves:
            self._save()
        if pauses:
            raise Paused(self.seconds)

    def _is_worth_keeping(self, loop: _Loop, holders: Sequence[Holder]) -> bool:
        def outweighs(cost: float) -> bool:
            return time.process_time() - loop.kept_at >= min(_WORK_PER_COPY * cost, self._period)

        if not outweighs(loop.keeping_seconds):
            return False
        size = State.of(loop.round, holders).nbytes
        return size <= _LARGEST_COPY_BYTES or outweighs(size * _WRITING_SECONDS_PER_BYTE)

    def _keep(self, loop: _Loop, holders: Sequence[Holder]) -> None:
        started, state = time.process_time(), State.of(loop.round, holders)
        for name in _overtaken(list(self._unwritten), loop.name, state.done):
            del self._unwritten[name]
        if state.nbytes <= _LARGEST_COPY_BYTES:
            self._unwritten[loop.name] = state.copy()
        else:
            self._unwritten[loop.name] = state
            self._save()
        loop.kept_at = time.process_time()
        loop.keeping_seconds = max(loop.kept_at - started, _LEAST_COPYING_SECONDS)

    def _save(self) -> None:
        """Only ever a saving of time, so a full disk does not end the task."""
        started, states, self._unwritten = time.monotonic(), self._unwritten, {}
        with contextlib.suppress(OSError):
            self._directory.mkdir(parents=True, exist_ok=True)
            for name, state in states.items():
                with atomically(self._path(name), synced=False) as file:
                    state.write(file, self._origin)
                self._stored.add(name)
                for inner in _overtaken(list(self._stored), name, state.done):
                    self._stored.remove(inner)
                    self._path(inner).unlink()
            write_document(self._directory / _TASK_NAME, self._task | {"seconds": self.seconds})
        self._saved_at = time.monotonic()
        self._period = max(_SECONDS_BETWEEN_SAVES, _WORK_PER_SAVE * (self._saved_at - started))

    def _path(self, loop: str) -> Path:
        return self._directory / f"{loop}.npz"


_current: ContextVar[Checkpoint | None] = ContextVar("checkpoint", default=None)


def _overtaken(names: list[str], loop: str, done: int) -> list[str]:
    """The loops inside the first `done` rounds of `loop`."""
    inside = f"{loop}-"
    return [n for n in names if n.startswith(inside) and int(n.removeprefix(inside).partition("-")[0]) < done]


def _place(folder: Path, job: str, unit: int) -> Path:
    return folder / CHECKPOINTS_NAME / f"{job}-{unit}"


def discard_checkpoint(folder: Path, job: str, unit: int) -> None:
    shutil.rmtree(_place(folder, job, unit), ignore_errors=True)


def seconds_in_flight(folder: Path) -> dict[tuple[str, int], float]:
    """The core-seconds in the checkpoint of each job's unit."""
    documents = (read_document(path) for path in sorted((folder / CHECKPOINTS_NAME).glob(f"*/{_TASK_NAME}")))
    return {(task["job"], task["unit"]): task["seconds"] for task, intact in documents if intact}


def tidy_checkpoints(folder: Path) -> None:
    """Removes half-written files. No worker may be running."""
    directory = folder / CHECKPOINTS_NAME
    with contextlib.suppress(OSError):
        for path in directory.glob(f"*/{DRAFTS}"):
            path.unlink()
        directory.rmdir()
