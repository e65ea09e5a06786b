"""The ratios on a report's first screen: multiplicities, and the verdict on the mass gap."""

from collections.abc import Iterator, Sequence

from glueball._display.marks import mark_notes, with_marks
from glueball._display.table import Table
from glueball._fits.integers import IntegerTest
from glueball._fits.window import RESOLVED_SIGMAS
from glueball._interface.reporter import Energy, Results
from glueball._methods.ratios.analysis.verdicts import mass_gap_statements
from glueball._statistics.notation import with_systematic


def ratio_answer(report: Results, energies: Sequence[Energy]) -> Iterator[Table]:
    if found := list(_multiplicities(report, energies)):
        rows, doubts = zip(*found, strict=True)
        note = f"The last column has the allowed integers within {RESOLVED_SIGMAS} total errors."
        table = Table("Multiplicities", ["sector", "L", "from", "multiplicity", "agrees with"], rows, [note])
        yield with_marks(table, doubts)
    for gap in report.mass_gaps:
        mass, _, verdict = mass_gap_statements(gap)
        title = f"Verdict on the mass gap, L = {gap.moving.L}, against {gap.orthogonal.sector}"
        yield Table(title, notes=[verdict, mass, *mark_notes(gap.doubts)])


def _multiplicities(report: Results, energies: Sequence[Energy]) -> Iterator[tuple[list[str], Sequence[str]]]:
    """The two methods are compared at the T that the summary quotes."""
    for fit in report.fits:
        if decay := fit.series.decay:
            value = with_systematic(decay.multiplicity, decay.multiplicity_systematic)
            source = f"decay, T = {min(decay.times)} to {max(decay.times)}"
            yield [fit.sector, str(fit.L), source, value, _agreeing(decay.integers)], fit.series.doubts
    quoted = {(row.sector, row.L, row.T) for row in energies}
    for pair in report.comparisons:
        ratio = pair.ratio
        if pair.multiplicity is not None and (ratio.sector, ratio.L, ratio.T) in quoted:
            value = with_systematic(pair.multiplicity, pair.systematic)
            source = f"two methods, T = {ratio.T}"
            yield [ratio.sector, str(ratio.L), source, value, _agreeing(pair.integers)], pair.doubts


def _agreeing(tests: Sequence[IntegerTest]) -> str:
    agreeing = [str(test.multiplicity) for test in tests if test.distance <= RESOLVED_SIGMAS]
    return ", ".join(agreeing) or ("none" if tests else "-")
