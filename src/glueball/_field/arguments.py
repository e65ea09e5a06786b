"""Checks of what a user passes to a field. Each returns the value in its plain type."""

import math
import secrets

import numpy as np
from numpy.typing import ArrayLike, NDArray

from glueball._action import ANISOTROPIES, TADPOLES, GaugeAction, Improved, Wilson
from glueball._arguments import between, one_of, plain, real, whole
from glueball._errors import GlueballError
from glueball._execution.memory import gigabytes, limit_origin, machine_memory
from glueball._formats.field import GROUPS, checked_averages, require_link_shape
from glueball._sampling.tadpole import found_tadpole

# The heat bath squares β times a staple in single precision.
_LARGEST_BETA = 1e12
# The links in double precision, in the lanes and on their way between the two, or a measurement's arrays.
_COPIES_IN_MEMORY = 3


def checked_links(links: ArrayLike) -> NDArray[np.complex128]:
    try:
        copy = np.array(links, dtype=np.complex128, order="C")
    except (TypeError, ValueError):
        raise GlueballError(
            f"the links must be an array of numbers, not this {type(links).__name__}"
        ) from None
    require_link_shape(copy.shape)
    checked_averages(copy)
    return copy


def require_memory(shape: tuple[int, ...]) -> None:
    needed, available = _COPIES_IN_MEMORY * np.dtype(complex).itemsize * math.prod(shape), machine_memory()
    if needed > available:
        raise GlueballError(
            f"this field needs about {gigabytes(needed)} of memory; "
            f"this machine has {gigabytes(available)}{limit_origin(available)}"
        )


def checked_colours(colours: object) -> int:
    if (number := plain(colours)) not in GROUPS:
        raise GlueballError(f"colours must be 2, 3 or 4, the N of SU(N), not {number!r}")
    return int(number)


def checked_action(
    key: str, beta: float | None, xi: float, u_s: float | None, colours: int
) -> GaugeAction | None:
    key, xi = one_of("action", key, (Wilson.key, Improved.key)), within("xi", xi, ANISOTROPIES)
    if u_s is not None and key != Improved.key:
        raise GlueballError('u_s is the tadpole factor of action="improved": give that too')
    if beta is None:
        if (key, xi) != (Wilson.key, 1):
            raise GlueballError("action and xi describe the updates, which need a beta: give that too")
        return None
    beta = between("beta", beta, 0, _LARGEST_BETA)
    if key == Wilson.key:
        return Wilson(beta, colours, xi=xi)
    u_s = found_tadpole(Improved.guessed(beta, colours, xi)) if u_s is None else within("u_s", u_s, TADPOLES)
    return Improved(beta, colours, xi=xi, u_s=u_s)


def within(name: str, value: object, limits: tuple[float, float]) -> float:
    if not limits[0] <= (number := real(name, value)) <= limits[1]:
        raise GlueballError(f"{name} must be from {limits[0]} to {limits[1]}, not {number:g}")
    return number


def checked_seed(seed: int | None) -> int:
    return secrets.randbits(63) if seed is None else whole("the seed", seed, 0)
