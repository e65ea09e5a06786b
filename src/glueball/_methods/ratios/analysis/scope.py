"""Which lattices the fits of a report may take."""

from collections import Counter

from glueball._fits.box import shortest_confined
from glueball._fits.dispersion import sector_momentum_squared
from glueball._interface.stored import Study
from glueball._methods.ratios.analysis.spectrum import dispersion_family
from glueball._methods.ratios.settings import Ratios


def confined_extent(study: Study) -> int:
    """The shortest that is not deconfined at the study's coupling."""
    parameters = study.runs[0].parameters
    return shortest_confined(parameters.wilson_beta, parameters.lattice.colours)


def fittable_lattices(study: Study) -> set[tuple[int, int]]:
    """Each L and T that would share a fit with another, or with itself at another momentum.

    This goes by the run files, so it does not change as the samples come in.
    """
    families = {
        (run.L, T, frozenset(sector.terms)): (run.L, frozenset(sector.terms))
        if sector_momentum_squared(sector, run.L) is None
        else dispersion_family(sector, run.L)
        for run in study.runs
        for sector in run.parameters.sectors(run.parameters.section(Ratios))
        if not sector.holds_vacuum
        for T in run.parameters.lattice.T
    }
    sizes = Counter(families.values())
    return {(L, T) for (L, T, _), family in families.items() if sizes[family] > 1}
