"""What a reader of the summary must know about the energies from ratios, and why some are missing."""

from collections.abc import Iterator, Sequence

from glueball._fits.dispersion import deconfined_sizes
from glueball._fits.series import deconfined_times
from glueball._interface.reporter import Energy
from glueball._interface.stored import Study
from glueball._methods.ratios.analysis.ratios import Ratio
from glueball._methods.ratios.analysis.scope import fittable_lattices
from glueball._methods.ratios.analysis.spectrum import SectorFit
from glueball._methods.ratios.outlook import vacuum_advice
from glueball._methods.ratios.settings import Ratios
from glueball._statistics.notation import rounded_up, show, with_systematic


def ratio_remarks(
    study: Study, ratios: Sequence[Ratio], fits: Sequence[SectorFit], rows: Sequence[Energy]
) -> list[str]:
    return [
        *_missing(study, ratios, rows),
        *_left_out(study),
        *_single_times(rows),
        *_multiplicities(fits),
        *_subtraction(ratios),
    ]


def _missing(study: Study, ratios: Sequence[Ratio], rows: Sequence[Energy]) -> Iterator[str]:
    named = {
        sector.name: sector
        for run in study.runs
        for sector in run.parameters.sectors(run.parameters.section(Ratios))
    }
    if vacua := [sector for sector in named.values() if sector.holds_vacuum]:
        yield vacuum_advice(study.runs[0].parameters.theory, vacua)
    given = {(row.L, row.sector) for row in rows}
    shares = {(ratio.L, ratio.T, ratio.sector): ratio.ratio for ratio in ratios}
    for (L, name), ratio in {(ratio.L, ratio.sector): ratio for ratio in ratios}.items():
        if name in named and not named[name].holds_vacuum and (L, name) not in given:
            reason = "all its samples are the same, so it has no error"
            if ratio.over_vacuum is None:
                share = show(shares[L, ratio.T, ratio.vacuum])
                reason = (
                    f"the vacuum's ratio, {share}, is compatible with zero. Run for longer, or at a longer T"
                )
            yield f"[ratios] gives no energy for {name} at L = {L}: {reason}."


def _left_out(study: Study) -> Iterator[str]:
    scale, lattices = study.scale, fittable_lattices(study)
    if study.tmin is None and (times := sorted({T for _, T in lattices if scale.confined_T > T})):
        yield f"Note: {deconfined_times(times)}."
    sizes = {L for L, _ in lattices}
    if len(sizes) > 1 and (small := sorted(L for L in sizes if scale.confined_L > L)):
        yield f"Note: {deconfined_sizes(small)}."


def _single_times(rows: Sequence[Energy]) -> Iterator[str]:
    if any(row.energy is not None and row.systematic is None for row in rows):
        yield (
            "A ratio's energy with no [ ] rests on one T. Heavier states lower it by an unknown amount, "
            "which a second T would show."
        )


def _multiplicities(fits: Sequence[SectorFit]) -> Iterator[str]:
    for fit in fits:
        decay, assumed = fit.series.decay, fit.series.multiplicity
        if decay and (best := decay.preferred) and decay.singled_out not in (None, assumed):
            yield (
                f"{fit.sector} at L = {fit.L} assumes multiplicity {assumed} here, but its decay in T "
                f"prefers {decay.singled_out}, with E = {with_systematic(best.energy, best.systematic)}. "
                "Heavier states at short T can mimic that."
            )


def _subtraction(ratios: Sequence[Ratio]) -> Iterator[str]:
    shares = [r.subtraction.neglected / r.ratio.dvalue for r in ratios if r.subtraction and r.is_subtracted]
    if shares:
        bound = rounded_up(max(shares))
        yield f"Subtracted ratios are approximate: they neglect an estimated {bound} of their error."
