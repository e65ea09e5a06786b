"""One gauge field that a user can hold, update, measure and save."""

from __future__ import annotations

import os
from collections.abc import Sequence
from copy import deepcopy

import numpy as np
from numpy.typing import ArrayLike, NDArray

from glueball._action import Improved
from glueball._arguments import between, one_of, real, whole
from glueball._device import CPU
from glueball._device.links import dagger, random_matrices
from glueball._errors import GlueballError
from glueball._field.arguments import (
    checked_action,
    checked_colours,
    checked_links,
    checked_seed,
    require_memory,
)
from glueball._field.chain import Chain
from glueball._field.operators import SliceOperators, chosen_basis, slice_operators
from glueball._field.paths import AXES, mean_trace, parse_path
from glueball._fits.scale import Scale
from glueball._formats import read_gauge, write_gauge
from glueball._formats.field import DIRECTIONS, plane_plaquettes, unitary
from glueball._formats.layout import Dims, spell
from glueball._operators.basis import OperatorBasis
from glueball._sampling.flowing import (
    LARGEST_STEP,
    LONGEST_FLOW,
    SMALLEST_STEP,
    STEP,
    flowable,
    intervals_ending_at,
)
from glueball._sampling.streams import Stream
from glueball._symmetry.group import SymmetryGroup

_DTYPES: dict[str, np.dtype] = {"single": np.dtype(np.complex64), "double": np.dtype(np.complex128)}
_PLANES = {"all": slice(6), "temporal": slice(3), "spatial": slice(3, 6)}


class GaugeField:
    """An SU(2), SU(3) or SU(4) field on a periodic lattice, with a Markov chain of its own.

    The constructor copies `links`, indexed [t, x, y, z, mu, row, column] with mu = 0 for time. The other
    arguments are those of a run file, and concern `update`. Without a seed, a random one is drawn, and the
    improved action finds its `u_s` as a run does. A copy or a pickle of a field continues the same chain.
    Updates, flows, clovers and operators need three equal spatial extents.
    """

    _given_xi: float | None = None  # the true anisotropy of a field that was made from another

    def __init__(
        self,
        links: ArrayLike,
        *,
        beta: float | None = None,
        seed: int | None = None,
        precision: str = "single",
        action: str = "wilson",
        xi: float = 1,
        u_s: float | None = None,
    ) -> None:
        self._seed = checked_seed(seed)
        dtype = _DTYPES[one_of("precision", precision, tuple(_DTYPES))]
        self._chain = Chain(checked_links(links), dtype, (Stream(self._seed) / "updates").generator())
        self._action = checked_action(action, beta, xi, u_s, self.colours)

    @classmethod
    def thermalised(
        cls,
        *,
        beta: float | None = None,
        L: int,
        T: int,
        seed: int | None = None,
        sweeps: int = 500,
        start: str = "cold",
        precision: str = "single",
        colours: int = 3,
        action: str = "wilson",
        xi: float = 1,
        u_s: float | None = None,
    ) -> GaugeField:
        """An L³×T field after `sweeps` from a "cold" or a "hot" start. Nothing checks that they suffice."""
        if beta is None:
            raise GlueballError("thermalising needs the coupling: give beta")
        L, T, seed = whole("L", L, 2), whole("T", T, 2), checked_seed(seed)
        colours = checked_colours(colours)
        shape = (T, L, L, L, DIRECTIONS, colours, colours)
        require_memory(shape)
        if one_of("start", start, ("cold", "hot")) == "hot":
            links = random_matrices(shape[:-2], colours, (Stream(seed) / "start").generator())
        else:
            links = np.broadcast_to(np.eye(colours, dtype=complex), shape)
        field = cls(links, beta=beta, seed=seed, precision=precision, action=action, xi=xi, u_s=u_s)
        field.update(sweeps)
        return field

    @classmethod
    def read(
        cls,
        path: str | os.PathLike[str],
        *,
        beta: float | None = None,
        seed: int | None = None,
        precision: str = "single",
        dims: Sequence[int] | None = None,
        action: str = "wilson",
        xi: float = 1,
        u_s: float | None = None,
    ) -> GaugeField:
        """Reads and verifies a file as `read_gauge` does. Its numbers stay exact until the first update."""
        links = read_gauge(path, dims).links
        return cls(links, beta=beta, seed=seed, precision=precision, action=action, xi=xi, u_s=u_s)

    @property
    def beta(self) -> float | None:
        """The coupling of its updates, or None if it was given none."""
        return self._action.beta if self._action else None

    @property
    def u_s(self) -> float | None:
        """The tadpole factor of its updates, if their action is the improved one."""
        return self._action.u_s if isinstance(self._action, Improved) else None

    @property
    def seed(self) -> int:
        """The seed of its random numbers."""
        return self._seed

    @property
    def colours(self) -> int:
        """The N of SU(N)."""
        return self._chain.shape[-1]

    @property
    def dims(self) -> Dims:
        """(x, y, z, t), as in gauge files."""
        t, x, y, z = self._chain.shape[:DIRECTIONS]
        return x, y, z, t

    @property
    def links(self) -> NDArray[np.complex128]:
        """Indexed [t, x, y, z, mu, row, column]. The array is read-only, and later updates leave it alone."""
        return self._chain.links

    def update(self, sweeps: int = 10) -> None:
        """Continues the chain in place. It is one heat bath, then four over-relaxations, and so on.

        The cycle runs on from call to call, so the field depends only on the total of sweeps.
        Over-relaxation keeps the action: the plaquette changes once in five sweeps.
        """
        sweeps = whole("sweeps", sweeps, 0)
        if self._action is None:
            raise GlueballError(
                "this field has no beta, which updates need: give it when you make or read one"
            )
        self._require_cube("updates")
        if self.dims[0] < (least := self._action.smallest_L):
            raise GlueballError(f"the improved action needs L >= {least}, to hold its rectangles")
        self._chain.update(self._action, sweeps)

    def plaquette(self, planes: str = "all") -> float:
        """The mean of Re tr/N over all sites and the six planes, or the "spatial" or "temporal" three."""
        links, chosen = self.links, _PLANES[one_of("planes", planes, tuple(_PLANES))]
        return float(np.mean([plane_plaquettes(links[t - 1], links[t])[chosen] for t in range(len(links))]))

    def wilson_loop(self, path: str) -> float:
        """Re tr/N along steps such as "+x+t-x-t", averaged over all sites but not over orientations."""
        return mean_trace(self.links, parse_path(path, self.links.shape[:DIRECTIONS])).real

    def polyakov_line(self, axis: str = "t") -> complex:
        """tr/N of the straight line that winds once round an axis, averaged over all sites."""
        index = AXES.index(one_of("axis", axis, AXES))
        return mean_trace(self.links, [(index, 1)] * self.links.shape[index])

    def smeared(self, steps: int = 1, *, alpha: float = 0.5) -> GaugeField:
        """A new field, without a β, whose spatial links are APE smeared within their time slices.

        A step projects (1 - alpha) U + alpha/4 (the four spatial staples) back to SU(N).
        """
        steps, alpha = whole("steps", steps, 0, 2**31), between("alpha", alpha, 0, 1)
        links = self.links.copy()
        CPU.smear(links[:, None], alpha, steps)
        if not all(unitary(time_slice).all() for time_slice in links):
            raise GlueballError(
                f"smearing with alpha = {alpha:g} met a sum with no nearest SU({self.colours}) matrix"
            )
        return self._derived(links, self._true_xi)

    def flowed(self, time: float, *, step: float = STEP, xi: float | None = None) -> GaugeField:
        """A new field, without a β, after the Wilson flow to that time, in the steps that a run takes.

        The time is in units of a_s², and `xi` is the true a_s/a_t, which weights the flow and the new field's
        clover. By default it is that of an earlier flow, or a forecast for the field's action, or else 1.
        """
        xi = self._true_xi if xi is None else between("xi", xi, 0.1, 100)
        time, step = real("time", time), real("step", step)
        if not 0 <= time <= LONGEST_FLOW:
            raise GlueballError(f"the flow time must be from 0 to {LONGEST_FLOW:g}, not {time:g}")
        if not SMALLEST_STEP <= step <= LARGEST_STEP:
            raise GlueballError(
                f"the flow's step must be from {SMALLEST_STEP} to {LARGEST_STEP}, not {step:g}"
            )
        self._require_cube("flows")
        links = flowable(self.links[None])
        for interval in intervals_ending_at(time, step, xi):
            CPU.flow(links, [interval], xi)
        return self._derived([_reunitarised(time_slice) for time_slice in links[0]], xi)

    def energy_density(self) -> float:
        """The clover's E, averaged over sites, in units of the spatial spacing."""
        return self._clover()[0]

    def topological_charge(self) -> float:
        """The clover's Q, unrounded. It is near an integer only on a `flowed` field."""
        return self._clover()[1]

    def operators(
        self,
        sector: str,
        *,
        blocking: bool | None = None,
        smearing: int | Sequence[int] | None = None,
        alpha: float = OperatorBasis.alpha,
        loops: str | Sequence[str] = (),
    ) -> SliceOperators:
        """A sector's operators on each time slice, as a run measures them with these keys in `[variational]`.

        The grade of blocking depends on the action, and without a `beta` on L alone.
        """
        self._require_cube("operators")
        group = SymmetryGroup(self.dims[0], self.colours)
        basis = chosen_basis(group, self._action, blocking, smearing, alpha, loops)
        return slice_operators(self.links.astype(self._chain.dtype), group, sector, basis)

    def write(self, path: str | os.PathLike[str], format: str) -> None:
        """Writes a "nersc" or "ildg" file, or for SU(3) "openqcd" or "milc", replacing any at `path`."""
        write_gauge(path, self.links, format)

    @property
    def _true_xi(self) -> float:
        return self._given_xi or Scale(self._action).xi

    def _derived(self, links: ArrayLike, xi: float) -> GaugeField:
        field = type(self)(links)
        field._given_xi = xi
        return field

    def _clover(self) -> tuple[float, float]:
        self._require_cube("clovers")
        clover = CPU.flow(flowable(self.links[None]), [[]], self._true_xi)
        return clover.energy.item(), clover.charge.item()

    def _require_cube(self, subject: str) -> None:
        if len(set(self.dims[:3])) > 1 or min(self.dims) < 2:
            raise GlueballError(f"{subject} need an L^3 x T lattice with L, T >= 2, not {spell(self.dims)}")

    def __copy__(self) -> GaugeField:
        return deepcopy(self)

    def __repr__(self) -> str:
        chain = (
            "no beta" if self._action is None else f"beta={self.beta}{self._action.family}, seed={self._seed}"
        )
        return f"<GaugeField SU({self.colours}), {spell(self.dims)}, {chain}>"


def _reunitarised(links: NDArray[np.complex64]) -> NDArray[np.complex128]:
    """Without the rounding that the steps of a flow have gathered, which would soon fail a file's checks."""
    near, colours = links.astype(complex), links.shape[-1]
    near = 1.5 * near - 0.5 * near @ dagger(near) @ near
    return near / np.linalg.det(near)[..., None, None] ** (1 / colours)
