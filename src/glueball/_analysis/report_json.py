"""A report as strict JSON. What could not be determined is null."""

from glueball._analysis.fit_json import Json, obs_json
from glueball._analysis.levels import Level
from glueball._analysis.ratios import Ratio
from glueball._analysis.report import Report


def report_json(report: Report) -> Json:
    ground = [level for level in report.levels if level.state == 0]
    return {
        "ratios": [_ratio(ratio) for ratio in report.ratios],
        "energies": [
            *(_energy(ratio, "ratio") for ratio in report.ratios if ratio.energy is not None),
            *(_energy(level, "variational") for level in ground if level.energy is not None),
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
        ],
        "levels": [_level(level) for level in report.levels],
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


def _energy(result: Ratio | Level, method: str) -> Json:
    detail = {"multiplicity": result.multiplicity} if isinstance(result, Ratio) else {"t": result.t}
    energy = obs_json(result.energy) or {}
    return {**_place(result), "method": method, **energy, "mass": obs_json(result.mass), **detail}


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
