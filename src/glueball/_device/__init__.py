"""The device holds gauge fields, runs the kernels on them, and says how many it wants at a time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

from glueball._device.cpu import Cpu
from glueball._device.protocol import Device

Task = TypeVar("Task")
Result = TypeVar("Result")

CPU = Cpu()
_current: Device = CPU


def device() -> Device:
    """That of this process.

    A pilot stores what it takes from it in its tuning, since another device may continue or read the run.
    """
    return _current


@contextmanager
def using(chosen: Device) -> Iterator[None]:
    global _current
    before, _current = _current, chosen
    try:
        yield
    finally:
        _current = before


def on_this_device(function: Callable[[Task], Result]) -> Callable[[Task], Result]:
    """To be sent to a worker."""
    return partial(_call_on, _current, function)


def _call_on(chosen: Device, function: Callable[[Task], Result], task: Task) -> Result:
    with using(chosen):
        return function(task)
