"""Compares the card with the CPU. Every run does so first, since the kernels are compiled only then."""

import math
import socket
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import cupy
import numpy as np

from glueball._action import GaugeAction, Improved, Wilson
from glueball._device.cpu import Cpu
from glueball._device.cuda.card import hardware, upload
from glueball._device.cuda.device import Cuda
from glueball._device.cuda.presence import NoGpuError
from glueball._device.cuda.sites import Pass, Passes
from glueball._device.cuda.sweeps import Pulling
from glueball._device.protocol import Device
from glueball._errors import GlueballError
from glueball._kernel import HEAT_BATH
from glueball._symmetry.group import SymmetryGroup

_L = 3  # the CPU takes an odd lattice whole, in the order of `_InTheCpusOrder`
# A plaquette and a rectangle, each as two paths from one site, and a sum of each.
_LOOPS = [[-1, 2], [0, 4], [-1, 4], [2, 2], [0, 2], [4, 4], [3, 2]], [[1, 3], [5, 6]], [[0, 0], [1, 1]]
_HEAT_BATHS, _PLAQUETTE_NOISE = 20, 0.05
# Rounding grows along a sweep. A wrong link would differ by about 1.
TOLERANCES = {np.dtype(np.complex64): 2e-3, np.dtype(np.complex128): 1e-10}


class Card(NamedTuple):
    name: str
    place: tuple[str, str]  # its host and its bus
    free_bytes: int


def checked_card(trials: Sequence[tuple[GaugeAction, np.dtype]]) -> Card:
    """This process's own."""
    try:
        name = hardware().name
        found = [(differences(action, dtype), TOLERANCES[dtype]) for action, dtype in trials]
    except Exception as error:  # CuPy has no common class for a missing compiler, library or header
        cause = str(error).strip().partition("\n")[0]
        raise NoGpuError(f"the kernels do not compile or start ({cause})") from None
    for sizes, tolerance in found:
        if wrong := [f"{what} by {size:.2g}" for what, size in sizes.items() if not size <= tolerance]:
            raise GlueballError(
                f"the {name} differs from the CPU in {', and in '.join(wrong)}: use --device cpu"
            )
    runtime = cupy.cuda.runtime
    place = socket.gethostname(), runtime.deviceGetPCIBusId(runtime.getDevice())
    return Card(name, place, runtime.memGetInfo()[0])


def differences(action: GaugeAction, dtype: np.dtype) -> dict[str, float]:
    """The largest in each result."""
    cpu, gpu, rng = Cpu(), Cuda(""), np.random.default_rng(0)
    # The kernels are the same at any coupling, but on a rough field they would amplify rounding.
    weak = 2.0 * action.colours**2, action.colours
    smooth = Improved(*weak, xi=2, u_s=0.95) if action.has_rectangles else Wilson(*weak, xi=2)
    start = np.tile(np.eye(action.colours, dtype=dtype), (2, _L, _L, _L, _L, 4, 1, 1))
    cpu.update(smooth, start, np.full(_HEAT_BATHS, HEAT_BATH, np.uint8), rng)
    group, program = SymmetryGroup(_L, action.colours), [np.array(rows, np.int32) for rows in _LOOPS]
    g, waves = (
        rng.integers(group.orders, size=(2, len(group.orders))),
        rng.normal(size=(2, _L**3)) / _L**3 + 0j,
    )

    def results(device: Device) -> dict[str, np.ndarray]:
        links, flowed = device.fields(start), device.fields(start.astype(np.complex64))
        loops = device.loop_sums(links[:, :1], 1, 0.5, np.array([0, 2], np.int32), program, waves)
        return {
            "a symmetry": device.to_host(device.transform(group, g, links)),
            "the action": device.action_loops(links, True) / _L**3,
            "smeared loops": device.to_host(loops @ device.fields(waves)),
        } | ({"the flow": device.flow(flowed, [[0.05] * 4]).energy} if dtype == np.complex64 else {})

    ours, theirs = results(cpu), results(gpu)
    swept = start.copy()
    force = cpu.pulls(smooth, swept, np.zeros(1, np.uint8), rng)
    for in_teams in {False, not action.has_rectangles}:
        ordered, how = _InTheCpusOrder(smooth, upload(start)), " in one launch" * in_teams
        ordered.in_teams = in_teams
        ordered.make([0], rng)
        ours |= {f"a sweep{how}": swept, f"the force{how}": force}
        theirs[f"a sweep{how}"] = gpu.to_host(ordered.field.unpacked())
        theirs[f"the force{how}"] = gpu.to_host(ordered.sums.unpacked())
    found = {name: float(np.abs(own - theirs[name]).max()) for name, own in ours.items()}
    return found | {"the work": _lost_work(smooth, start, rng), "the heat bath": _drift(smooth, start, rng)}


def _lost_work(action: GaugeAction, start: np.ndarray, rng: np.random.Generator) -> float:
    """Over-relaxation keeps the action, unless links are updated at once that should not be."""

    def gain(slabs: np.ndarray) -> np.ndarray:
        terms = Cpu().action_loops(slabs, action.has_rectangles) * action.weights
        return terms[:, 1:-1, ::2].sum(axis=(1, 2)) + terms[:, :-1, 1::2].sum(axis=(1, 2))

    gpu, slabs = Cuda(""), upload(start)
    work = gpu.anneal(action, slabs, upload(start[:, :1]), np.zeros((6, 1), np.uint8), rng)
    return float(np.abs(gain(gpu.to_host(slabs)) - gain(start) - work).max() / _L**3)


def _drift(action: GaugeAction, start: np.ndarray, rng: np.random.Generator) -> float:
    """Of the action in equilibrium, beyond its noise. It is infinite if the links stay."""
    gpu, links = Cuda(""), upload(start)
    gpu.update(action, links, np.full(_HEAT_BATHS, HEAT_BATH, np.uint8), rng)
    before, after = (Cpu().action_loops(own, False).sum() for own in (start, gpu.to_host(links)))
    return max(0, abs(after / before - 1) - _PLAQUETTE_NOISE) if after != before else math.inf


class _InTheCpusOrder(Pulling):
    """One link of a slab after another."""

    @cached_property
    def passes(self) -> Passes:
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
        return Passes(
            numbers, [Pass(1, n, axes[n], bool(from_start[n])) for n in np.lexsort(keys) if free[n]], []
        )
