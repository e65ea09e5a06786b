"""Which lattices the fits of a report may take."""

from collections import Counter

from glueball._fits.scale import Scale
from glueball._interface.stored import Study
from glueball._methods.ratios.analysis.spectrum import dispersion_family
from glueball._methods.ratios.settings import Ratios


def fittable_lattices(study: Study) -> set[tuple[int, int]]:
    """Each L and T that would share a fit with another, or with itself at another momentum.

    This goes by the run files, so it does not change as the samples come in.
    """
    scale = Scale()  # it takes no box for deconfined, since a report names those that its fits leave out
    families = {
        (run.L, T, frozenset(sector.terms)): (run.L, frozenset(sector.terms))
        if scale.sector_momentum_squared(sector, run.L) is None
        else dispersion_family(sector, run.L, scale)
        for run in study.runs
        for sector in run.parameters.sectors(run.parameters.section(Ratios))
        if not sector.holds_vacuum
        for T in run.parameters.lattice.T
    }
    sizes = Counter(families.values())
    return {(L, T) for (L, T, _), family in families.items() if sizes[family] > 1}
