"""Compiles the amplitudes of Wilson loops into the flat program that the kernel runs at every site."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from glueball._device import device
from glueball._operators.loops import STEPS, Loop, Steps, backwards
from glueball._operators.orbit import Complex, plane_waves
from glueball._symmetry.channel import Vector

# The kernel numbers its directions +t, -t, +x, -x, ...
_DIRECTIONS = {step: 2 + n for n, step in enumerate(STEPS.values())}
_NO_PARENT = -1


class LoopProgram:
    """A loop is the trace of two halves that start at the same site; all halves share one tree of paths."""

    def __init__(self, amplitudes: list[tuple[Loop, Vector]], levels: tuple[int, ...], alpha: float) -> None:
        self._levels, self._alpha = np.array(levels, np.int32), alpha
        self._paths: dict[Steps, int] = {}
        self._traces: dict[tuple[int, int], int] = {}
        L = amplitudes[0][0].L
        loops = sorted({loop for loop, _ in amplitudes}, key=lambda loop: (len(loop.steps), loop))
        placed = {loop: self._place(loop) for loop in loops}

        waves: dict[Hashable, int] = {}
        sums: dict[tuple[int, int], int] = {}
        columns, reverse, phases = [], [], []
        for loop, q in amplitudes:
            trace, is_reversed, start = placed[loop]
            # The reversed loop is the complex conjugate, so its amplitude is that of the opposite momentum.
            wave = _number(waves, tuple((-k if is_reversed else k) % L for k in q))
            columns.append(_number(sums, (trace, wave)))
            reverse.append(is_reversed)
            phases.append(np.exp(2j * np.pi * np.dot(q, start) / L))
        self._columns, self._phases = np.array(columns) + len(sums) * np.array(reverse), np.array(phases)
        paths = [
            (self._paths.get(path[:-1], _NO_PARENT), _DIRECTIONS[tuple(np.sign(path[-1]))])
            for path in self._paths
        ]
        self._instructions = [_table(rows) for rows in (paths, self._traces, sums)]
        self._waves = plane_waves(list(waves), L).reshape(-1, L, L, L)
        self._span = loops[0].span

    def __call__(self, slices: NDArray[Any]) -> Complex:
        """The slices' links are as long as the loops' steps. They may be given on a sublattice alone."""
        stride = self._waves.shape[1] // slices.shape[2]
        waves = stride**3 * self._waves[:, ::stride, ::stride, ::stride].reshape(len(self._waves), -1)
        span = self._span // stride
        sums = device().loop_sums(slices, span, self._alpha, self._levels, self._instructions, waves)
        return np.concatenate([sums, sums.conj()], axis=-1)[..., self._columns] * device().fields(
            self._phases
        )

    def _place(self, loop: Loop) -> tuple[int, bool, Vector]:
        """Cuts the loop where it adds least work. Gives its trace, whether that is reversed, and the cut."""
        cuts = []
        for restart, start in loop.restarts():
            for middle in sorted({len(loop.steps) // 2, (len(loop.steps) + 1) // 2}):
                halves = restart.steps[:middle], backwards(restart.steps[middle:])
                new = {half[:n] for half in halves for n in range(1, len(half) + 1)} - self._paths.keys()
                known = not new and self._pair(halves) in self._traces
                cuts.append(((not known, len(new), sorted(halves)), halves, new, start))
        _, halves, new, start = min(cuts, key=lambda cut: cut[0])
        for path in sorted(new):
            _number(self._paths, path)
        pair = self._pair(halves)
        return _number(self._traces, pair), pair[0] != self._paths[halves[0]], start

    def _pair(self, halves: tuple[Steps, Steps]) -> tuple[int, int]:
        left, right = sorted(self._paths[half] for half in halves)
        return left, right


def _number(numbers: dict[Any, int], key: Hashable) -> int:
    return numbers.setdefault(key, len(numbers))


def _table(rows: Iterable[tuple[int, int]]) -> NDArray[np.int32]:
    return np.array(list(rows), np.int32)
