"""Operators for a flux loop and its reverse, both at rest, which have a glueball's quantum numbers."""

from collections.abc import Sequence

import numpy as np

from glueball._device import device
from glueball._operators.irreducible import Label
from glueball._operators.orbit import POINT_GROUP, Complex
from glueball._operators.projections import component_waves, projections
from glueball._symmetry.channel import ZERO, Channel
from glueball._symmetry.group import SymmetryGroup, orthogonal_matrices

FLUX_LOOP = Channel(ZERO, (1, 0, 0))
PAIR = "pair of lines"


class FluxPairs:
    """|P|² of the straight Polyakov lines P along the three axes, projected on each channel that holds it."""

    def __init__(self, group: SymmetryGroup, channels: Sequence[Channel], loops: Sequence[Label]) -> None:
        straight = [n for n, label in enumerate(loops) if label.shape.startswith("line")]
        self._lines = straight[-2:]
        axes = np.abs(component_waves(FLUX_LOOP, group)[:, 3:])
        found = {channel: _coefficients(channel, group) for channel in channels}
        self._coefficients = {channel: axes @ rows for channel, rows in found.items() if rows is not None}
        labels = [loops[n]._replace(shape=PAIR) for n in self._lines]
        self.labels = {channel: labels if channel in self._coefficients else [] for channel in channels}

    def measure(self, loops: Complex) -> dict[Channel, Complex]:
        """From the values of `FLUX_LOOP` in all its orientations, as [..., operator, component]."""
        squares = np.abs(loops[..., self._lines, :, None]) ** 2
        return {
            channel: (squares * device().fields(coefficients)).sum(axis=-2)
            for channel, coefficients in self._coefficients.items()
        }


def _coefficients(channel: Channel, group: SymmetryGroup) -> Complex | None:
    """As [axis, component]."""
    if any(channel.p or ZERO) or any(channel.e or ZERO):
        return None
    for part in projections(channel, group, 1):
        for images in np.abs(orthogonal_matrices(POINT_GROUP)).swapaxes(0, 1):
            coefficients = images.T @ part.weights
            if (norm := np.linalg.norm(coefficients[:, 0])) > 1e-8:
                return coefficients / norm
    return None
