"""What a report says of a lattice that may not show the glueballs of a large, cold volume."""

import math
from collections.abc import Iterable, Iterator

from glueball._fits.scale import Scale
from glueball._statistics.doubts import Doubt


def crossover_notes(scale: Scale) -> Iterator[str]:
    """For a β that is past the middle of the crossover, but not out of it."""
    if (phases := scale.phases) and scale.is_coarse and scale.beta >= phases.crossover:
        where = (
            "within the crossover from strong coupling"
            if scale.action and scale.action.isotropic
            else "coarse"
        )
        yield (
            f"{scale.label} is {where}, so lattice artefacts are large. "
            f"For a continuum limit use beta >= {phases.first_scaling:g}."
        )


def coupling_warnings(scale: Scale) -> Iterator[str]:
    if not (phases := scale.phases):
        return
    usual = "usually between {:g} and {:g} in SU({})".format(*phases.usual, phases.colours)
    usual += "" if scale.action and scale.action.isotropic else " with this action"
    if scale.beta > phases.largest_beta:
        yield (
            f"at {scale.label} a box of any practical size is deconfined and far smaller than a glueball, "
            f"so these are not glueball energies: check beta, which is {usual}"
        )
    if scale.beta < phases.crossover:
        edge = "which begins" if scale.action and scale.action.has_rectangles else "of the crossover"
        yield (
            f"{scale.label} is on the strong-coupling side {edge} near {phases.crossover:g}: "
            f"these energies are the lattice's own, and say nothing of the continuum; beta is {usual}"
        )


def box_doubts(scale: Scale, sizes: Iterable[int], times: Iterable[int]) -> Iterator[Doubt]:
    yield from (Doubt(text, _spectral=True) for text in coupling_warnings(scale))
    if not scale.phases or scale.beta > scale.phases.largest_beta:
        return
    for L in sorted({L for L in sizes if scale.glueball_L > L}):
        state = "deconfined in space, and too small" if scale.confined_L > L else "too small"
        width = (
            f"{L * scale.spacing_fm:.2g} fm" if scale.phases.formulae else f"{L / scale.critical_L:.2g}/T_c"
        )
        text = (
            f"the box L = {L} is {state} for a glueball: at {scale.label} it is about {width} wide, "
            f"so its energies are not those of a large volume; use L >= {scale.glueball_L}, or a lower beta"
        )
        yield Doubt(text, _spectral=True, L=L)
    short = sorted({T for T in times if scale.confined_T > T})
    text = (
        f"T = {', '.join(map(str, short))} is deconfined in time at {scale.label}, so many states "
        f"contribute and no one energy describes it: use T >= {scale.confined_T}"
    )
    yield from (Doubt(text, _spectral=True, T=T) for T in short)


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
