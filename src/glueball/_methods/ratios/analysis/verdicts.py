"""What the mass-gap procedure establishes and what it only bounds, in sentences."""

from glueball._display.marks import marked
from glueball._fits.decay import energy_bound
from glueball._fits.window import RESOLVED_SIGMAS
from glueball._methods.ratios.analysis.mass_gap import MassGap
from glueball._statistics.notation import rounded_down, show, with_systematic


def mass_gap_statements(gap: MassGap) -> list[str]:
    return [_first_step(gap), _second_step(gap), _conclusion(gap)]


def orthogonal_bound(gap: MassGap) -> float:
    """No state can weigh more than the whole sector, so each is heavier than this."""
    return energy_bound(gap.orthogonal.over_vacuum, gap.orthogonal.T)


def _first_step(gap: MassGap) -> str:
    moving = gap.moving
    where = f'"{moving.sector}" at T = {moving.T}'
    if moving.energy_bound is not None:
        least = marked(rounded_down(moving.energy_bound), moving.doubts)
        return f"{where} is compatible with zero: only E > {least}, and no mass."
    if gap.mass is None:
        energy = marked(with_systematic(moving.energy, moving.systematic), moving.doubts)
        if gap._lacks_anisotropy:
            return f"{where} gives E = {energy}, and M needs the true anisotropy, which is not measured."
        return f"{where} gives E = {energy}, not clearly above |p|: M is unresolved."
    origin = (
        "which the decay in T singles out" if gap.multiplicity_measured else "which is assumed, not measured"
    )
    state = "C=+ state" if gap.scalar.endswith("++") else "state"
    mass = marked(with_systematic(gap.mass, gap.mass_systematic), moving.doubts)
    bound = f" Subtraction bounds it by M <= {marked(show(gap.mass_below), moving.doubts)}."
    return (
        f"{where} gives M = {mass} for the lightest {state}, "
        f"with multiplicity {gap.multiplicity}, {origin}. "
        "Heavier states make M come out too low unless T is long enough."
    ) + ("" if gap.mass_below is None else bound)


def _second_step(gap: MassGap) -> str:
    ratio, bound = gap.orthogonal, orthogonal_bound(gap)
    weight = marked(show(ratio.over_vacuum), ratio.doubts)
    found = f'"{ratio.sector}" at T = {ratio.T} has the ratio {weight} to the vacuum'
    if gap.expected is not None:
        expected = marked(with_systematic(gap.expected, gap.expected_systematic), gap.moving.doubts)
        found += f", to which the state of mass M would add {expected}"
    if gap.least_expected is not None:
        found += f", and at least {marked(show(gap.least_expected), gap.moving.doubts)} by the bound"
    if bound <= 0:
        return f"{found}. That bounds no mass."
    least = marked(rounded_down(bound), ratio.doubts)
    return f"{found}. That only bounds its states: at {RESOLVED_SIGMAS} errors, each is above {least}."


def _conclusion(gap: MassGap) -> str:
    if gap.verdict == "heavier":
        return _identification(gap)
    return {
        "no mass": "Not established: without M, the data neither identify a state nor give the mass gap.",
        "multiplet": (
            f"Not established: the decay prefers multiplicity {gap.multiplicity}, "
            f"which an {gap.scalar} does not have"
            + (
                ", and the restriction to A1 and A2, which needs multiplicity 1, cannot see it"
                if gap.restricted
                else ""
            )
            + ". Heavier states can mimic that: fit from a longer T, or run the irreps one by one."
        ),
        "undecided": (
            "Not established: within errors the orthogonal sector may hold a state of mass M or lighter, "
            f"so M need be neither the {gap.scalar} mass nor the gap. More samples or a longer T may decide."
        ),
        "excess": (
            "Not established: the orthogonal sector weighs more than one state of mass M. It holds a lighter "
            "state, or many heavier ones; a longer T tells which."
        ),
    }[gap.verdict]


def _identification(gap: MassGap) -> str:
    premise = "" if gap.multiplicity_measured else " and the multiplicity is 1"
    premise += ", and its doubts do no harm" if gap.doubts else ""
    start = f"Established on this lattice, if T is long enough for M{premise}: "
    if gap.restricted:
        return start + (
            f"no singlet but {gap.scalar} is as light as M, so the state, being a singlet, is the "
            f"{gap.scalar} glueball. E, T1 and T2 were left out, so that M is the mass gap is not shown."
        )
    return start + (
        f"every state at rest outside {gap.scalar} is heavier than M, "
        f"so M is the {gap.scalar} mass and the mass gap."
    )
