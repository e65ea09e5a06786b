"""Whether a box of the SU(3) Wilson action can hold a glueball."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from glueball._fits.scale import lattice_scale

# Extents N, and the coupling at which a lattice of that extent deconfines, to two decimals.
_EXTENTS = (2, 3, 4, 5, 6, 8, 12, 16, 22)
_CRITICAL_BETAS = (5.10, 5.55, 5.69, 5.80, 5.89, 6.06, 6.34, 6.55, 6.80)
_ASYMPTOTIC_SLOPE = 4 * math.pi**2 / 33  # of ln N against β
_STRONG_COUPLING_SLOPE = math.log(_EXTENTS[1] / _EXTENTS[0]) / (_CRITICAL_BETAS[1] - _CRITICAL_BETAS[0])
_CRITICAL_LENGTH_FM = 0.67  # 1/T_c, for r0 T_c = 0.75
_SMALLEST_BOX_FM = 0.9
_TENSION_R0_SQUARED = 1.35
_LARGEST_USUAL_BETA = 8


def critical_extent(beta: float) -> float:
    """1/(a T_c): a direction that is shorter than this is deconfined."""
    inside = np.interp(beta, _CRITICAL_BETAS, np.log(_EXTENTS))
    above = _ASYMPTOTIC_SLOPE * max(0, beta - _CRITICAL_BETAS[-1])
    below = _STRONG_COUPLING_SLOPE * min(0, beta - _CRITICAL_BETAS[0])
    return math.exp(min(inside + above + below, 100))


def flux_loop_energy(beta: float, L: int) -> float | None:
    """Of a Nambu-Goto string round the box. None without a scale, or where the box is too short for one."""
    if not (scale := lattice_scale(beta)):
        return None
    tension = _TENSION_R0_SQUARED * scale.a_over_r0**2
    square = (tension * L) ** 2 - 2 * math.pi * tension / 3
    return math.sqrt(square) if square > 0 and critical_extent(beta) < L else None


def box_warnings(beta: float, sizes: Iterable[int], times: Iterable[int]) -> Iterator[str]:
    critical, scale = critical_extent(beta), lattice_scale(beta)
    if beta > _LARGEST_USUAL_BETA:
        yield (
            f"at beta = {beta:g} a box of any practical size is deconfined and far smaller than a glueball, "
            "so these are not glueball energies: check beta, which is usually between 5.5 and 6.5"
        )
        return
    spacing = scale.spacing_fm if scale else _CRITICAL_LENGTH_FM / critical
    enough = math.ceil(_SMALLEST_BOX_FM / spacing)
    for L in sorted({L for L in sizes if enough > L}):
        state = "deconfined in space, and too small" if critical >= L else "too small"
        yield (
            f"the box L = {L} is {state} for a glueball: at beta = {beta:g} it is about {L * spacing:.2g} fm "
            f"wide, so its energies are not those of a large volume; use L >= {enough}, or a lower beta"
        )
    if short := sorted({T for T in times if critical >= T}):
        yield (
            f"T = {', '.join(map(str, short))} is deconfined in time at beta = {beta:g}, so many states "
            f"contribute and no one energy describes it: use T >= {math.floor(critical) + 1}"
        )


def flux_pair_warning(state: str, mass: float, flux_energy: float, *, measured: bool) -> str | None:
    """Two opposite flux loops carry no net flux, so they mix with any glueball that is as heavy."""
    if mass < 2 * flux_energy:
        return None
    origin = "as measured" if measured else "from the string tension"
    return (
        f"{state} may be a pair of flux loops round the box, and no glueball: twice the loop's energy is "
        f"{2 * flux_energy:.2f} ({origin}), at or below its {mass:.2f}; compare with a larger L"
    )
