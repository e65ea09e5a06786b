"""The device holds gauge fields, runs the kernels on them, and says how many it wants at a time."""

from glueball._device.cpu import Cpu
from glueball._device.protocol import Device

_DEVICE: Device = Cpu()


def device() -> Device:
    """That of this process.

    A pilot stores what it takes from it in its tuning, since another device may continue or read the run.
    """
    return _DEVICE
