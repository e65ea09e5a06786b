"""Gauge transformations of time slices, and the symmetries of the lattice."""

from collections.abc import Sequence

import cupy
import numpy as np

from glueball._device.cuda.card import Steps, launcher, new_clock, upload
from glueball._device.cuda.packed import Packed
from glueball._device.protocol import Array, Real
from glueball._symmetry.group import CONJUGATION, SHIFT, TWIST, Elements, orthogonal_matrices


def align(
    boundaries: Array, references: Array, alpha: float, steps: int, boosts: Real, order: Sequence[Array] = ()
) -> None:
    """A sweep takes the sets of sites in `order`, which are a checkerboard's by default."""
    field, clock = Packed.of(boundaries), new_clock()
    smooth, aim = (Packed.of(links).smeared(*[alpha] * steps) for links in (boundaries, references))
    sites, omega = field.sites, field.blank().data
    field.kernel("unit_gauge", sites.count, omega)()
    lattice, rest = (
        (smooth.data, sites.neighbours, sites.count),
        (aim.data, omega, upload(boosts, field.real), clock),
    )
    sweep = [
        field.kernel("relax_gauge", len(own), *lattice, own, *rest) for own in order or sites.checkerboard
    ]
    Steps[int]().make([0] * len(boosts), lambda _: [*sweep, field.tick(clock)])
    field.kernel("restore_gauge", sites.count, omega)()
    _apply(field, omega, boundaries)


def randomise_gauge(boundaries: Array, rng: np.random.Generator) -> None:
    assert boundaries.flags.c_contiguous
    slices = boundaries.reshape(-1, 1, *boundaries.shape[2:])
    field = Packed.of(slices)
    omega = field.blank().data
    field.kernel("random_gauge", field.sites.count, omega, new_clock(rng))()
    _apply(field, omega, slices)


def _apply(field: Packed, omega: Array, out: Array) -> None:
    field.kernel("apply_gauge", 4 * field.sites.count, field.data, field.sites.neighbours, omega)()
    field.store(out)


def transform(g: Elements, links: Array) -> Array:
    (replicas, slices, L), colours = links.shape[:3], links.shape[-1]
    elements = np.hstack(
        [g[:, SHIFT] % L, g[:, TWIST], orthogonal_matrices(g).reshape(-1, 9), g[:, [CONJUGATION]]]
    )
    roots = np.exp(2j * np.pi * np.arange(colours * L) / (colours * L))
    out, tables = (
        cupy.empty(links.shape, links.dtype),
        (upload(elements, np.int32), upload(roots, links.dtype)),
    )
    launcher(
        "transform",
        colours,
        links.dtype,
        replicas,
        4 * slices * L**3,
        cupy.ascontiguousarray(links),
        L,
        *tables,
        out,
    )()
    return out
