"""Compares the card with the CPU. Every run does so first, since the kernels are compiled only then."""

import socket
from collections.abc import Sequence
from typing import NamedTuple

import cupy
import numpy as np

from glueball._action import GaugeAction
from glueball._device.cpu import Cpu
from glueball._device.cuda.card import stream, upload
from glueball._device.cuda.device import Cuda
from glueball._device.cuda.presence import NoGpuError
from glueball._device.cuda.sites import Pass
from glueball._device.cuda.sweeps import Pulling
from glueball._device.protocol import Array, Device
from glueball._errors import GlueballError
from glueball._kernel import HEAT_BATH

_L = 3  # the CPU takes an odd lattice whole, in the order of `_InTheCpusOrder`
# A plaquette and a rectangle, each as two paths from one site, and a sum of each.
_LOOPS = [[-1, 2], [0, 4], [-1, 4], [2, 2], [0, 2], [4, 4], [3, 2]], [[1, 3], [5, 6]], [[0, 0], [1, 1]]
# Rounding grows along a sweep. A wrong link would differ by about 1.
TOLERANCES = {np.dtype(np.complex64): 2e-3, np.dtype(np.complex128): 1e-10}


class Card(NamedTuple):
    name: str
    place: tuple[str, str]  # its host and its bus
    free_bytes: int


def checked_card(trials: Sequence[tuple[GaugeAction, np.dtype]]) -> Card:
    """This process's own."""
    try:
        stream()
        found = [(differences(action, dtype), TOLERANCES[dtype]) for action, dtype in trials]
    except Exception as error:  # CuPy has no common class for a missing compiler, library or header
        cause = str(error).strip().partition("\n")[0]
        raise NoGpuError(f"the kernels do not compile or start ({cause})") from None
    runtime = cupy.cuda.runtime
    number = runtime.getDevice()
    name = runtime.getDeviceProperties(number)["name"].decode()
    for sizes, tolerance in found:
        if wrong := [f"{what} by {size:.2g}" for what, size in sizes.items() if not size <= tolerance]:
            raise GlueballError(
                f"the {name} differs from the CPU in {', and in '.join(wrong)}: use --device cpu"
            )
    return Card(name, (socket.gethostname(), runtime.deviceGetPCIBusId(number)), runtime.memGetInfo()[0])


def differences(action: GaugeAction, dtype: np.dtype) -> dict[str, float]:
    """The largest in each result."""
    cpu, gpu, rng = Cpu(), Cuda(""), np.random.default_rng(0)
    start = np.tile(np.eye(action.colours, dtype=dtype), (2, _L, _L, _L, _L, 4, 1, 1))
    cpu.update(action, start, np.full(3, HEAT_BATH, np.uint8), rng)
    swept, ordered, relaxed = start.copy(), _InTheCpusOrder(action, upload(start)), upload(start)
    pulls = cpu.pulls(action, swept, np.zeros(1, np.uint8), rng)
    ordered.make([0], rng)
    # Links that are updated at once, and should not be, would change the action.
    gpu.update(action, relaxed, np.zeros(5, np.uint8), rng)
    waves, program = (
        np.exp(1j * rng.normal(size=(2, _L**3))) / _L**3,
        [np.array(rows, np.int32) for rows in _LOOPS],
    )

    def action_of(device: Device, links: Array) -> np.ndarray:
        return device.action_loops(links, action.has_rectangles).sum(axis=1) @ action.weights / _L**4

    def loops(device: Device) -> np.ndarray:
        return device.loop_sums(
            device.fields(start[:, :1].copy()), 1, 0.5, np.array([0, 2], np.int32), program, waves
        )

    pairs = {
        "a sweep": (swept, gpu.to_host(ordered.field.unpacked())),
        "the action": (action_of(cpu, start), action_of(gpu, relaxed)),
        "the force": (pulls, gpu.to_host(ordered.sums.unpacked())),
        "smeared loops": (loops(cpu), loops(gpu)),
    }
    return {name: float(np.abs(ours - theirs).max()) for name, (ours, theirs) in pairs.items()}


class _InTheCpusOrder(Pulling):
    """One link of a slab after another."""

    def passes(self, flags: int) -> list[Pass]:
        sites, top = self.field.sites, self.field.sites.slices - 1
        axes, *x = np.indices((4, *sites.numbers.shape)).reshape(5, -1)
        steps, from_start = (
            np.eye(4, dtype=int)[:, axes],
            (np.sum(x, axis=0) % 2 == 0) & (not self._rectangles),
        )
        if self._rectangles:  # by slices, and there by lines
            keys = [*(x * (1 - steps))[:0:-1], (axes - 1) % 4, x[0]]
        else:  # by stars, which lie along a Morton curve
            stars = (x + steps * ~from_start) % _L
            keys = [axes, *(stars[axis] >> bit & 1 for bit in range(2) for axis in (3, 2, 1, 0))]
        numbers, free = upload(sites.numbers[tuple(x)], np.int32), (x[0] < top) & (x[0] >= (axes > 0))
        return [Pass(axes[n], numbers[n : n + 1], bool(from_start[n])) for n in np.lexsort(keys) if free[n]]
