"""Whether a lattice of the SU(N) Wilson action can hold a glueball."""

import math
from collections.abc import Iterable, Iterator

from glueball._fits.phases import PHASES
from glueball._fits.scale import R0_FM, lattice_scale
from glueball._fits.string import loop_energy
from glueball._statistics.doubts import Doubt

# Both are those of SU(3). For the other groups only their ratio counts.
_CRITICAL_LENGTH_FM = 0.67  # 1/T_c, for r0 T_c = 0.75
_SMALLEST_BOX_FM = 0.9
_TENSION_R0_SQUARED = 1.35
_COARSEST_SCALING_EXTENT = 4  # 1/(a T_c) of the coarsest lattices in published continuum limits
_ROUNDING = 0.005  # of the critical couplings


def flux_loop_energy(beta: float, L: int, colours: int = 3) -> float | None:
    """Of a Nambu-Goto string round the box. None without a tension, or where the box is too short for one."""
    if not (tension := _tension(beta, colours)):
        return None
    return loop_energy(math.sqrt(tension), L) if PHASES[colours].critical_extent(beta) < L else None


def _tension(beta: float, colours: int) -> float | None:
    """a²σ, from r0 in SU(3) and from T_c in the other groups."""
    if colours == 3:
        return _TENSION_R0_SQUARED * scale.a_over_r0**2 if (scale := lattice_scale(beta)) else None
    phases = PHASES[colours]
    if not _first_scaling_beta(colours) <= beta <= max(phases.deconfining.values()):
        return None
    return (phases.temperature_over_root_tension * phases.critical_extent(beta)) ** -2


def _first_scaling_beta(colours: int) -> float:
    return PHASES[colours].deconfining[_COARSEST_SCALING_EXTENT] - _ROUNDING


def is_too_coarse(beta: float, colours: int) -> bool:
    """For a continuum limit."""
    return beta < _first_scaling_beta(colours)


def crossover_note(beta: float, colours: int) -> str | None:
    """For a β that is past the middle of the crossover, but not out of it."""
    if not PHASES[colours].crossover <= beta < _first_scaling_beta(colours):
        return None
    return (
        f"beta = {beta:g} is within the crossover from strong coupling, so lattice artefacts are large. "
        f"For a continuum limit use beta >= {PHASES[colours].deconfining[_COARSEST_SCALING_EXTENT]:g}."
    )


def shortest_confined(beta: float | None, colours: int = 3) -> int:
    """The shortest extent, in time or in space, that is not deconfined. Any will do without a beta."""
    return 0 if beta is None else math.floor(PHASES[colours].critical_extent(beta)) + 1


def holds_glueball(beta: float, L: int | None, T: int | None = None, colours: int = 3) -> bool:
    """Whether the box is large and cold enough, as far as its extents are known."""
    is_large = L is None or _smallest_box(beta, colours) <= L
    return is_large and (T is None or shortest_confined(beta, colours) <= T)


def coupling_warnings(beta: float, colours: int = 3) -> Iterator[str]:
    phases = PHASES[colours]
    usual = "usually between {:g} and {:g} in SU({})".format(*phases.usual, colours)
    if beta > phases.largest_beta:
        yield (
            f"at beta = {beta:g} a box of any practical size is deconfined and far smaller than a glueball, "
            f"so these are not glueball energies: check beta, which is {usual}"
        )
    if beta < phases.crossover:
        yield (
            f"beta = {beta:g} is on the strong-coupling side of the crossover near {phases.crossover:g}: "
            f"these energies are the lattice's own, and say nothing of the continuum; beta is {usual}"
        )


def box_doubts(
    beta: float, sizes: Iterable[int], times: Iterable[int], colours: int = 3, r0_fm: float = R0_FM
) -> Iterator[Doubt]:
    yield from (Doubt(text, _spectral=True) for text in coupling_warnings(beta, colours))
    if beta > PHASES[colours].largest_beta:
        return
    confined, enough = shortest_confined(beta, colours), _smallest_box(beta, colours)
    for L in sorted({L for L in sizes if enough > L}):
        state = "deconfined in space, and too small" if confined > L else "too small"
        width = f"{L * _spacing_fm(beta, colours) * r0_fm / R0_FM:.2g} fm"
        if colours != 3:
            width = f"{L / PHASES[colours].critical_extent(beta):.2g}/T_c"
        text = (
            f"the box L = {L} is {state} for a glueball: at beta = {beta:g} it is about {width} "
            f"wide, so its energies are not those of a large volume; use L >= {enough}, or a lower beta"
        )
        yield Doubt(text, _spectral=True, L=L)
    short = sorted({T for T in times if confined > T})
    text = (
        f"T = {', '.join(map(str, short))} is deconfined in time at beta = {beta:g}, so many states "
        f"contribute and no one energy describes it: use T >= {confined}"
    )
    yield from (Doubt(text, _spectral=True, T=T) for T in short)


def _spacing_fm(beta: float, colours: int) -> float:
    scale = lattice_scale(beta, colours)
    return scale.spacing_fm if scale else _CRITICAL_LENGTH_FM / PHASES[colours].critical_extent(beta)


def _smallest_box(beta: float, colours: int) -> int:
    return math.ceil(_SMALLEST_BOX_FM / _spacing_fm(beta, colours))


def flux_pair_warning(
    state: str, mass: float, flux_energy: float, *, measured: bool, colours: int, momentum: float = 0
) -> str | None:
    """Two opposite flux loops carry no net flux, so they mix with any glueball that is as heavy.

    `momentum` is the least that each loop needs for the pair to have the state's symmetry.
    """
    threshold = 2 * math.hypot(flux_energy, momentum)
    if colours > 2:  # N loops at rest have no net flux either, and reach more irreps than two
        threshold = min(threshold, colours * flux_energy)
    if mass < threshold:
        return None
    origin = "as measured" if measured else "from the string tension"
    what = "such states begin at" if momentum else "twice the loop's energy is"
    return (
        f"{state} may be a pair of flux loops round the box, and no glueball: {what} "
        f"{threshold:.2f} ({origin}), at or below its {mass:.2f}; compare with a larger L"
    )
