"""Everything that a set of run folders says."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pyerrors import Obs

from glueball._errors import GlueballError
from glueball._fits.scale import Scale, describe_scale, lattice_scale
from glueball._interface.checks import run_warnings
from glueball._interface.sections import Lattice
from glueball._interface.stored import StoredRun
from glueball._methods.correlators.analysis import Correlator, analyse_correlators
from glueball._methods.ratios.analysis.comparison import Comparison, compare_methods
from glueball._methods.ratios.analysis.mass_gap import MassGap, find_mass_gaps
from glueball._methods.ratios.analysis.ratios import Ratio, analyse_ratio, gather_replicas
from glueball._methods.ratios.analysis.spectrum import Dispersion, SectorFit, fit_dispersions, fit_sectors
from glueball._methods.ratios.analysis.tails import tail_warnings
from glueball._methods.variational.levels import Level, analyse_levels
from glueball._symmetry.sector import Sector


@dataclass(frozen=True)
class Report:
    """Numbers are pyerrors `Obs` in lattice units, with their errors computed.

    `scale` converts them to GeV. `notes` inform; `warnings` are reasons to distrust a number.
    """

    ratios: tuple[Ratio, ...]
    levels: tuple[Level, ...]
    fits: tuple[SectorFit, ...]
    dispersions: tuple[Dispersion, ...]
    comparisons: tuple[Comparison, ...]
    mass_gaps: tuple[MassGap, ...]
    correlators: tuple[Correlator, ...]
    tmin: int | None
    theory: str
    scale: Scale | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    core_seconds: float

    def scale_for(self, result: Ratio | Level | SectorFit) -> Scale | None:
        """None where the result's mass has no value in GeV."""
        return None if result.flux else self.scale


def build_report(runs: Sequence[StoredRun], tmin: int | None = None) -> Report:
    _check_tmin(runs, tmin)
    _declare_independent(runs)
    gathered = gather_replicas(runs)
    names = {replicas.sector.terms: replicas.sector.name for replicas in gathered}
    ratios = [
        analyse_ratio(replicas, names[Sector.of(replicas.sector.vacuum).terms]) for replicas in gathered
    ]
    sectors = [(replicas.sector, ratio) for replicas, ratio in zip(gathered, ratios, strict=True)]
    levels = analyse_levels(runs)
    fits = fit_sectors(sectors, tmin)
    lattice = runs[0].parameters.lattice
    beta = lattice.beta
    flux = any(ratio.flux for ratio in ratios) or any(level.flux for _, level in levels)
    warnings = [warning for run in runs for warning in run_warnings(run)]
    warnings += [warning for replicas in gathered for warning in tail_warnings(replicas)]
    return Report(
        ratios=tuple(ratios),
        levels=tuple(level for _, level in levels),
        fits=tuple(fits),
        dispersions=tuple(fit_dispersions(sectors, tmin)),
        comparisons=tuple(compare_methods(sectors, levels)),
        mass_gaps=tuple(find_mass_gaps(sectors, fits)),
        correlators=tuple(analyse_correlators(runs)),
        tmin=tmin,
        theory=f"free scalar field of mass {lattice.mass:g}" if beta is None else f"SU(3) at beta = {beta:g}",
        scale=None if beta is None else lattice_scale(beta),
        notes=tuple(_notes(lattice, flux)),
        warnings=tuple(dict.fromkeys(warnings)),
        core_seconds=sum(run.folder.core_seconds for run in runs),
    )


def _declare_independent(runs: Sequence[StoredRun]) -> None:
    """Samples from separate chains have no autocorrelation, and a window over it would only add noise.

    pyerrors keeps the Γ-method's S for each ensemble by name, so whatever users derive inherits this.
    """
    for run in runs:
        times = {"ratios": run.parameters.lattice.T, "variational": [run.parameters.variational_T]}
        for method in () if run.parameters.ensemble.files else times:
            Obs.S_dict |= {run.replica_name(method, T).partition("|")[0]: 0.0 for T in times[method]}


def _check_tmin(runs: Sequence[StoredRun], tmin: int | None) -> None:
    longest = max(T for run in runs for T in run.parameters.lattice.T)
    if tmin is not None and tmin > longest:
        raise GlueballError(f"no lattice has T >= {tmin}; the largest T is {longest}")


def _notes(lattice: Lattice, flux: bool) -> Iterator[str]:
    if lattice.stiffness not in (None, 1):
        yield "Masses take E^2 = M^2 + p^2, which holds at p > 0 only for stiffness 1."
    if (beta := lattice.beta) is not None:
        yield describe_scale(beta)
        if flux and lattice_scale(beta):
            yield "Sectors with electric flux have no mass in GeV: their energy grows with the box."
