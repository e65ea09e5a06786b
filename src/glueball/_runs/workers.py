"""The workers of a run or a plan, and the device that they compute on."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from glueball._device import CPU, using
from glueball._device.cuda.presence import NoGpuError, card_count
from glueball._device.protocol import Device
from glueball._errors import GlueballError
from glueball._execution.executor import open_executor
from glueball._execution.memory import gigabytes
from glueball._execution.pool import Pool
from glueball._execution.world import world
from glueball._interface.job import most_memory
from glueball._runs.runfile import Request, jobs_of

if TYPE_CHECKING:
    from glueball._device.cuda.check import Card

DEVICES = ("auto", "cpu", "cuda")
# The kernels work on copies in a layout of their own.
_COPIES_ON_A_CARD = 2

Say = Callable[[str], object]


@dataclass(frozen=True)
class Machine:
    """What the user asks to run on. By default there is a worker for each core, or for each card."""

    device: str = "cpu"
    workers: int | None = None
    mpi: bool | None = None

    def __post_init__(self) -> None:
        if self.device not in DEVICES:
            raise GlueballError(f"the device must be one of {', '.join(DEVICES)}, not {self.device!r}")


@contextmanager
def open_workers(request: Request, machine: Machine, say: Say) -> Iterator[Pool]:
    """Refuses what does not fit in their memory. Inside, `device()` is theirs."""
    pool, device = _on_gpus(request, machine, say) or (open_executor(machine.workers, machine.mpi), CPU)
    with pool, using(device):
        if device is CPU:
            request.check_memory(pool.nodes)
        yield pool


def _on_gpus(request: Request, machine: Machine, say: Say) -> tuple[Pool, Device] | None:
    if machine.device == "cpu":
        return None
    pool = None
    try:
        cards = 0 if world(machine.mpi) else card_count()
        if part := next(
            filter(None, (section.needs_cpu() for _, section in request.runs[0] if section)), None
        ):
            say(f"This run uses the CPU, since {part} does not run on a GPU.")
            return None
        pool = open_executor(cards if machine.workers is None else machine.workers, machine.mpi)
        device = _fitted_device(request, pool, say)
    except BaseException as error:
        if pool:
            pool.abandon()
        if not isinstance(error, NoGpuError):
            raise
        if machine.device == "cuda":
            raise GlueballError(f"cannot run on a GPU: {error}") from None
        say(f"This run uses the CPU: {error}.")
        return None
    return pool, device


def _fitted_device(request: Request, pool: Pool, say: Say) -> Device:
    """With the largest batches that fit. Every worker first compares its card with the CPU."""
    # The checks of one coupling hold for the others.
    trials = {(type(run.action), run.theory.dtype): (run.action, run.theory.dtype) for run in request.runs}
    tasks = iter([list(trials.values())] * pool.workers)
    cards = [card for _, card in pool.run(_checked_card, lambda: next(tasks, None), lambda: False)]
    sharing = Counter(card.place for card in cards)
    free = min(card.free_bytes // sharing[card.place] for card in cards)

    from glueball._device.cuda.device import LARGEST_BATCH, Cuda

    for halvings in range(LARGEST_BATCH.bit_length()):
        with using(device := Cuda(cards[0].name, 2**halvings)):
            needed = _COPIES_ON_A_CARD * max(most_memory(jobs_of(run, 0)) for run in request.runs)
        if needed <= free:
            workers = f"{len(cards)} worker{'s' * (len(cards) > 1)} on the {device.name}"
            say(f"This run uses {workers}{', and some must share a card' * (len(sharing) < len(cards))}.")
            return device
    raise NoGpuError(
        f"it needs about {gigabytes(needed)} a worker, "
        f"but the {device.name} has {gigabytes(free)} free for each"
    )


def _checked_card(trials: list[Any]) -> "Card":
    card_count()
    from glueball._device.cuda.check import checked_card

    return checked_card(trials)
