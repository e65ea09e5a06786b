"""Blocked links, and sums of Wilson loops."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import cupy
import numpy as np
from numpy.typing import NDArray

from glueball._device.cuda.card import upload
from glueball._device.cuda.packed import Packed
from glueball._device.cuda.sites import sites_of
from glueball._device.protocol import Array, Real

Complex = NDArray[np.complex128]

_SITES_PER_STRAND, _FEWEST_STRANDS, _MOST_STRANDS = 16, 32, 128  # the fewest fill a warp
_MOST_PARTIAL_SUMS = 2**23


class _Program(NamedTuple):
    """As the kernel `loop_sums` takes it."""

    loops: Array
    steps: Array
    terms: Array


def blocked(slices: Array, span: int, weights: Sequence[float], size: int) -> Array:
    fine, coarse = Packed.of(slices, span).smeared(*weights), Packed.zeros(slices, sites_of(1, size))
    stride = fine.sites.L // size
    starts = upload(
        fine.sites.numbers[0, ::stride, ::stride, ::stride].ravel()[coarse.sites.places], np.int32
    )
    fine.kernel(
        "join_links", 4 * size**3, fine.data, fine.sites.neighbours, fine.sites.count, starts, coarse.data
    )()
    return coarse.unpacked()


def action_loops(links: Array, rectangles: bool) -> Real:
    field = Packed.of(links)
    sums = cupy.empty((len(links), 4, links.shape[1], links.shape[2] ** 3), float)
    field.kernel("action_loops", field.sites.count, field.data, field.sites.neighbours, rectangles, sums)()
    return sums.sum(axis=-1).get().swapaxes(1, 2)


def polyakov_lines(links: Array) -> Complex:
    field = Packed.of(links)
    lines = [[2 * axis] * extent for axis, extent in enumerate(links.shape[1:5])]
    program = _program(lines, np.array([[axis, 0] for axis in range(4)]))
    sums = _sums(field, program, upload(np.ones(field.sites.count), links.dtype))
    return sums.get() / (field.sites.count * field.colours)


def loop_sums(
    slices: Array, span: int, alpha: float, levels: Array, tree: Sequence[Array], waves: Array
) -> Array:
    field, program = Packed.of(slices, span), _unfolded(*(table.tobytes() for table in tree))
    phases, sums = upload(waves[:, field.sites.places], slices.dtype), []
    for done, level in pairwise([0, *levels]):
        field = field.smeared(*[alpha] * (level - done))
        sums.append(_sums(field, program, phases))
    return np.stack(sums, axis=1)


def _sums(field: Packed, program: _Program, waves: Array) -> Any:
    sites, count = field.sites, len(program.terms)
    warps = max(1, min(_MOST_STRANDS, sites.L**3 // _SITES_PER_STRAND) // _FEWEST_STRANDS)
    strands = min(sites.L**3, warps * _FEWEST_STRANDS) * sites.slices
    at_once, parts = max(1, _MOST_PARTIAL_SUMS // (count * strands)), []
    for first in range(0, len(field.data), at_once):
        part = Packed(field.data[first : first + at_once], sites, field.colours)
        partial = cupy.zeros((len(part.data), count, strands), complex)
        lattice = part.data, sites.neighbours, sites.count
        part.kernel(
            "loop_sums", len(program.loops) * strands, *lattice, *program, waves, strands, count, partial
        )()
        parts.append(partial.sum(axis=-1))
    return np.concatenate(parts)


@lru_cache(maxsize=64)
def _unfolded(*tables: bytes) -> _Program:
    """A thread cannot hold the tree of paths that loops share on the CPU, so each loop is spelled out."""
    tree, traces, sums = (np.frombuffer(table, np.int32).reshape(-1, 2) for table in tables)
    paths: list[list[int]] = []
    for parent, direction in tree.tolist():
        paths.append([*(paths[parent] if parent >= 0 else ()), direction])
    return _program([paths[left] + [step ^ 1 for step in paths[right][::-1]] for left, right in traces], sums)


def _program(loops: list[list[int]], sums: Array) -> _Program:
    """Each of the `sums` names a loop and a wave."""
    order = sums[:, 0].argsort(kind="stable")
    steps = np.cumsum([0, *map(len, loops)])
    terms = np.searchsorted(sums[order, 0], np.arange(len(loops) + 1))
    stretches = np.transpose([steps[:-1], steps[1:], terms[:-1], terms[1:]])
    tables = stretches, np.concatenate(loops), np.transpose([order, sums[order, 1]])
    return _Program(*(upload(table, np.int32) for table in tables))
