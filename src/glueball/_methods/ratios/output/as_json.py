"""The results of the ratios as JSON objects. What could not be determined is null."""

from glueball._display.as_json import Json, doubts_json, obs_json
from glueball._fits.as_json import dispersion_json, integers_json, mass_json, quality_json, series_json
from glueball._fits.scale import Scale
from glueball._interface.as_json import energy_json, place_json
from glueball._interface.reporter import Results
from glueball._methods.ratios.analysis.comparison import Comparison
from glueball._methods.ratios.analysis.mass_gap import MassGap
from glueball._methods.ratios.analysis.ratios import Ratio
from glueball._methods.ratios.analysis.subtraction import Subtraction
from glueball._methods.ratios.analysis.verdicts import mass_gap_statements, orthogonal_bound
from glueball._methods.ratios.output.tables import dispersion_scale


def ratios_json(report: Results) -> dict[str, list[Json]]:
    return {
        "ratios": [_ratio(ratio) for ratio in report.ratios],
        "energies": [
            energy_json(ratio, "ratio", report.scale_for(ratio))
            | {"multiplicity": ratio.multiplicity, "subtracted": ratio.is_subtracted}
            for ratio in report.ratios
            if ratio.energy is not None
        ],
        "bounds": [
            place_json(ratio) | {"method": "ratio", "above": ratio.energy_bound} | doubts_json(ratio.doubts)
            for ratio in report.ratios
            if ratio.energy_bound is not None
        ],
        "fits": [
            {"L": fit.L, "sector": fit.sector}
            | series_json(fit.series, report.scale_for(fit))
            | {"notes": list(fit.series.warnings)}
            for fit in report.fits
        ],
        "dispersions": [
            {"lattices": [place_json(ratio) for ratio in dispersion.ratios]}
            | dispersion_json(dispersion.fit, dispersion_scale(report, dispersion), dispersion.doubts)
            for dispersion in report.dispersions
        ],
        "comparisons": [_comparison(comparison) for comparison in report.comparisons],
        "mass_gap": [_mass_gap(gap, report.scale_for(gap.moving)) for gap in report.mass_gaps],
    }


def _ratio(ratio: Ratio) -> Json:
    return {
        **place_json(ratio),
        **(obs_json(ratio.ratio) or {}),
        "configs": ratio.configs,
        "estimator": ratio.estimator,
        "vacuum": ratio.vacuum,
        "over_vacuum": obs_json(ratio.over_vacuum),
        "folders": ratio.agreement and quality_json(ratio.agreement),
        "plain": obs_json(ratio.plain),
        "remainder": obs_json(ratio.remainder),
        "subtraction": ratio.subtraction and _subtraction(ratio.subtraction),
        **doubts_json(ratio.doubts),
    }


def _subtraction(subtraction: Subtraction) -> Json:
    return {
        "used": subtraction.used,
        "ratio": obs_json(subtraction.ratio),
        "neglected": subtraction.neglected,
        "energy_above": obs_json(subtraction.energy_above),
        "energy_below": obs_json(subtraction.energy_below),
        "others_above": subtraction.others_above,
    }


def _comparison(comparison: Comparison) -> Json:
    return {
        **place_json(comparison.ratio),
        "ratio_energy": obs_json(comparison.ratio.energy),
        "variational_energy": obs_json(comparison.level.energy),
        "multiplicity": obs_json(comparison.multiplicity),
        "ratio_energy_systematic": comparison.ratio.systematic,
        "variational_energy_systematic": comparison.level.systematic,
        "multiplicity_systematic": comparison.systematic,
        "integers": integers_json(comparison.integers),
        **doubts_json(comparison.doubts),
    }


def _mass_gap(gap: MassGap, scale: Scale | None) -> Json:
    return {
        **place_json(gap.orthogonal),
        "restricted": gap.restricted,
        "momentum_sector": place_json(gap.moving),
        **mass_json(gap.mass, scale, gap.mass_systematic),
        "multiplicity": gap.multiplicity,
        "multiplicity_measured": gap.multiplicity_measured,
        "over_vacuum": obs_json(gap.orthogonal.over_vacuum),
        "expected": obs_json(gap.expected),
        "expected_systematic": gap.expected_systematic,
        "mass_below": obs_json(gap.mass_below),
        "least_expected": obs_json(gap.least_expected),
        "states_above": orthogonal_bound(gap),
        "verdict": gap.verdict,
        "statements": mass_gap_statements(gap),
        **doubts_json(gap.doubts),
    }
