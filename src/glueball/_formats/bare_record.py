"""The sizes and precision of an ILDG data record that comes with no description.

Read with a wrong shape, the plaquettes of some plane are made of unrelated links. So the true shape is
the one whose weakest plane stands clear of what unrelated links give.
"""

import logging
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import BinaryIO

import numpy as np

from glueball._errors import GlueballError
from glueball._formats.field import COLOURS, link_trace, plane_plaquettes, unitary
from glueball._formats.layout import Dims, Layout, spell
from glueball._formats.lime import Record

SAMPLE_SITES = 1024
SIGNIFICANCE = 5  # standard deviations
MARGIN = 2  # the factor by which the true shape leads the others

logger = logging.getLogger(__name__)


def bare_layout(file: BinaryIO, data: Record, dtypes: list[np.dtype], dims: Dims | None) -> Layout:
    layouts = [Layout(dims or (1, 1, 1, 1), data.offset, dtype) for dtype in dtypes]
    readable = [
        layout
        for layout in layouts
        if data.length and data.length % layout.site_bytes == 0 and layout.starts_unitary(file)
    ]
    if not readable:
        raise GlueballError(f"the data record holds no SU({COLOURS}) links, in single or double precision")
    layout = readable[0]
    if dims:
        layout.require_bytes(data.length)
        return layout
    layout = _clearest(
        file, [replace(layout, dims=dims) for dims in _shapes(data.length // layout.site_bytes)]
    )
    logger.warning("note: %s states no sizes; inferred %s from its plaquette", file.name, spell(layout.dims))
    return layout


def _shapes(volume: int) -> Iterator[Dims]:
    for side in range(2, round(math.cbrt(volume)) + 1):
        if volume % side**3 == 0:
            yield side, side, side, volume // side**3


def _clearest(file: BinaryIO, layouts: list[Layout]) -> Layout:
    trials = sorted(((*_signal(file, layout), layout) for layout in layouts), key=lambda trial: -trial[0])
    if trials:
        (signal, needed, best), *rivals = trials
        if signal > needed and all(signal > MARGIN * rival for rival, _, _ in rivals):
            return best
    raise GlueballError("the file states no sizes, and its links do not settle them; give --dims X,Y,Z,T")


def _signal(file: BinaryIO, layout: Layout) -> tuple[float, float]:
    """The weakest plane's plaquette above that of unrelated links, and the least that would convince."""
    slice_sites, extent = math.prod(layout.dims[:3]), layout.dims[3]
    steps = min(extent, math.ceil(SAMPLE_SITES / slice_sites))
    slices = [layout.time_slice(file, t % extent) for t in range(steps + 1)]
    if not all(unitary(time_slice).all() for time_slice in slices):
        raise GlueballError(f"damaged: the data record has links that are not in SU({COLOURS})")
    # Unrelated links give zero, unless the field is cold or gauge-fixed.
    unrelated = np.mean([link_trace(time_slice) for time_slice in slices]) ** 4
    planes = np.mean([plane_plaquettes(*pair) for pair in pairwise(slices)], axis=0) - unrelated
    noise = 1 / (COLOURS * math.sqrt(2 * steps * slice_sites))
    return planes.min(), max(SIGNIFICANCE * noise, planes.max() / MARGIN)
