"""The trace of the links along one closed path in four dimensions, on a lattice of any shape."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from glueball._errors import GlueballError
from glueball._operators.loops import step_words

AXES = ("t", "x", "y", "z")

Step = tuple[int, int]  # an axis, and +1 or -1


def parse_path(text: str, extents: Sequence[int]) -> list[Step]:
    """Reads steps such as "+x+t-x-t". A path may close by winding round the extents (t, x, y, z)."""
    if not isinstance(text, str):
        raise GlueballError(f'a loop is a string of steps such as "+x+y-x-y", not {text!r}')
    steps, end = [], [0] * len(AXES)
    for word in step_words(text):
        if word[-1] not in AXES:
            raise GlueballError(f"loop {text!r}: {word!r} is not a step; use + or - with x, y, z or t")
        axis, sign = AXES.index(word[-1]), -1 if word[0] == "-" else 1
        steps.append((axis, sign))
        end[axis] += sign
    if not steps:
        raise GlueballError(f"loop {text!r} has no steps")
    if np.any(np.mod(end, extents)):
        raise GlueballError(f"loop {text!r} is not closed: it ends at (x, y, z, t) = {(*end[1:], end[0])}")
    return steps


def mean_trace(links: NDArray[np.complex128], steps: Sequence[Step]) -> complex:
    """tr/N of the product along the path, averaged over the sites at which it can start."""
    # With the sites innermost, NumPy's loops are long instead of N numbers each.
    along = {
        axis: np.ascontiguousarray(np.moveaxis(links[..., axis, :, :], (-2, -1), (0, 1)))
        for axis in {axis for axis, _ in steps}
    }
    position = np.zeros(len(AXES), dtype=int)
    product: np.ndarray | None = None
    for axis, sign in steps:
        position[axis] += min(sign, 0)
        link = np.roll(along[axis], -position, axis=(2, 3, 4, 5))
        position[axis] += max(sign, 0)
        if sign < 0:
            link = link.conj().swapaxes(0, 1)
        product = link if product is None else np.einsum("ik...,kj...->ij...", product, link)
    assert product is not None
    return complex(np.trace(product).mean()) / len(product)
