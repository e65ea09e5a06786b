"""What a reader of the summary must know about the energies from ratios, and why some are missing."""

from collections.abc import Iterator, Sequence

from glueball._fits.dispersion import deconfined_sizes
from glueball._fits.series import deconfined_times
from glueball._interface.reporter import Energy, Results
from glueball._methods.ratios.analysis.scope import confined_extent, fittable_lattices
from glueball._methods.ratios.settings import Ratios
from glueball._statistics.notation import rounded_up, show, with_systematic
from glueball._symmetry.channel import ZERO


def ratio_remarks(report: Results, rows: Sequence[Energy]) -> list[str]:
    return [
        *_missing(report, rows),
        *_left_out(report),
        *_single_times(rows),
        *_multiplicities(report),
        *_subtraction(report),
    ]


def _missing(report: Results, rows: Sequence[Energy]) -> Iterator[str]:
    named = {
        sector.name: sector
        for run in report._study.runs
        for sector in run.parameters.sectors(run.parameters.section(Ratios))
    }
    if vacua := [name for name, sector in named.items() if sector.holds_vacuum]:
        theory = report._study.runs[0].parameters.theory
        moving = next(channel for channel in theory.light_channels if channel.p != ZERO)
        yield (
            f"[ratios] gives no energy for {' or '.join(vacua)}, which holds the vacuum: that outweighs "
            f'every other state in it. For the lightest mass, run [ratios] sectors = ["{moving}"], whose '
            "momentum leaves the vacuum out, or name the sector in [variational] or [census], which subtract "
            "it."
        )
    given = {(row.L, row.sector) for row in rows}
    shares = {(ratio.L, ratio.T, ratio.sector): ratio.ratio for ratio in report.ratios}
    for (L, name), ratio in {(ratio.L, ratio.sector): ratio for ratio in report.ratios}.items():
        if name in named and name not in vacua and (L, name) not in given:
            reason = "all its samples are the same, so it has no error"
            if ratio.over_vacuum is None:
                share = show(shares[L, ratio.T, ratio.vacuum])
                reason = (
                    f"the vacuum's ratio, {share}, is compatible with zero. Run for longer, or at a longer T"
                )
            yield f"[ratios] gives no energy for {name} at L = {L}: {reason}."


def _left_out(report: Results) -> Iterator[str]:
    confined, lattices = confined_extent(report._study), fittable_lattices(report._study)
    if report.tmin is None and (times := sorted({T for _, T in lattices if confined > T})):
        yield f"Note: {deconfined_times(times)}."
    sizes = {L for L, _ in lattices}
    if len(sizes) > 1 and (small := sorted(L for L in sizes if confined > L)):
        yield f"Note: {deconfined_sizes(small)}."


def _single_times(rows: Sequence[Energy]) -> Iterator[str]:
    if any(row.energy is not None and row.systematic is None for row in rows):
        yield (
            "A ratio's energy with no [ ] rests on one T. Heavier states lower it by an unknown amount, "
            "which a second T would show."
        )


def _multiplicities(report: Results) -> Iterator[str]:
    for fit in report.fits:
        decay, assumed = fit.series.decay, fit.series.multiplicity
        if decay and (best := decay.preferred) and decay.singled_out not in (None, assumed):
            yield (
                f"{fit.sector} at L = {fit.L} assumes multiplicity {assumed} here, but its decay in T "
                f"prefers {decay.singled_out}, with E = {with_systematic(best.energy, best.systematic)}. "
                "Heavier states at short T can mimic that."
            )


def _subtraction(report: Results) -> Iterator[str]:
    shares = [r.subtraction.neglected / r.ratio.dvalue for r in report.ratios if r.is_subtracted]
    if shares:
        bound = rounded_up(max(shares))
        yield f"Subtracted ratios are approximate: they neglect up to {bound} of their error."
