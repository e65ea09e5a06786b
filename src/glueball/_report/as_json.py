"""A report as strict JSON. What could not be determined is null."""

from glueball._fits.as_json import Json, dispersion_json, mass_json, obs_json, scale_json, series_json
from glueball._fits.scale import Scale
from glueball._methods.correlators.as_json import correlator_json
from glueball._methods.ratios.analysis.comparison import Comparison
from glueball._methods.ratios.analysis.mass_gap import MassGap
from glueball._methods.ratios.analysis.ratios import Ratio
from glueball._methods.ratios.analysis.verdicts import mass_gap_statements, orthogonal_bound
from glueball._methods.variational.levels import Level
from glueball._report.report import Report


def report_json(report: Report) -> Json:
    ground = [level for level in report.levels if level.state == 0]
    return {
        "ratios": [_ratio(ratio) for ratio in report.ratios],
        "energies": [
            *(
                _energy(ratio, "ratio", report.scale_for(ratio))
                for ratio in report.ratios
                if ratio.energy is not None
            ),
            *(
                _energy(level, "variational", report.scale_for(level))
                for level in ground
                if level.energy is not None
            ),
        ],
        "bounds": [
            *(
                _place(ratio) | {"method": "ratio", "above": ratio.energy_bound}
                for ratio in report.ratios
                if ratio.energy_bound is not None
            ),
            *(
                _place(level) | {"method": "variational", "below": obs_json(level.upper_bound)}
                for level in ground
                if level.upper_bound is not None
            ),
            *(
                _place(level) | {"method": "variational", "first_effective_above": level.floor}
                for level in ground
                if not level.effective
            ),
        ],
        "levels": [_level(level) for level in report.levels],
        "fits": [
            {"L": fit.L, "sector": fit.sector}
            | series_json(fit.series, report.scale_for(fit))
            | {"notes": list(fit.series.warnings)}
            for fit in report.fits
        ],
        "dispersions": [
            {"lattices": [_place(ratio) for ratio in dispersion.ratios]}
            | dispersion_json(dispersion.fit, report.scale_for(dispersion.ratios[0]))
            for dispersion in report.dispersions
        ],
        "comparisons": [_comparison(comparison) for comparison in report.comparisons],
        "mass_gap": [_mass_gap(gap, report.scale) for gap in report.mass_gaps],
        "correlators": [correlator_json(correlator) for correlator in report.correlators],
        "tmin": report.tmin,
        "scale": report.scale and scale_json(report.scale),
        "notes": list(report.notes),
        "core_seconds": report.core_seconds,
        "warnings": list(report.warnings),
    }


def _place(result: Ratio | Level) -> Json:
    return {"L": result.L, "T": result.T, "sector": result.sector}


def _ratio(ratio: Ratio) -> Json:
    return {
        **_place(ratio),
        **(obs_json(ratio.ratio) or {}),
        "configs": ratio.configs,
        "vacuum": ratio.vacuum,
        "over_vacuum": obs_json(ratio.over_vacuum),
    }


def _energy(result: Ratio | Level, method: str, scale: Scale | None) -> Json:
    detail = {"multiplicity": result.multiplicity} if isinstance(result, Ratio) else {"t": result.t}
    energy = obs_json(result.energy) or {}
    return {**_place(result), "method": method, **energy, **mass_json(result.mass, scale), **detail}


def _level(level: Level) -> Json:
    return {
        **_place(level),
        "state": level.state,
        "energy": obs_json(level.energy),
        "upper_bound": obs_json(level.upper_bound),
        "floor": level.floor,
        "t": level.t,
        "plateau": level.plateau,
        "effective_energies": [obs_json(energy) for energy in level.effective],
    }


def _comparison(comparison: Comparison) -> Json:
    return {
        **_place(comparison.ratio),
        "ratio_energy": obs_json(comparison.ratio.energy),
        "variational_energy": obs_json(comparison.level.energy),
        "multiplicity": obs_json(comparison.multiplicity),
    }


def _mass_gap(gap: MassGap, scale: Scale | None) -> Json:
    return {
        **_place(gap.orthogonal),
        "restricted": gap.restricted,
        "momentum_sector": _place(gap.moving),
        **mass_json(gap.mass, scale),
        "multiplicity": gap.multiplicity,
        "multiplicity_measured": gap.multiplicity_measured,
        "over_vacuum": obs_json(gap.orthogonal.over_vacuum),
        "expected": obs_json(gap.expected),
        "states_above": orthogonal_bound(gap),
        "verdict": gap.verdict,
        "statements": mass_gap_statements(gap),
    }
