"""The levels of the standard method as JSON objects. What could not be determined is null."""

from glueball._display.as_json import Json, doubts_json, obs_json
from glueball._fits.as_json import quality_json
from glueball._interface.as_json import energy_json, place_json
from glueball._interface.reporter import Results
from glueball._methods.variational.fitting.windows import Fit
from glueball._methods.variational.levels import Level


def levels_json(report: Results) -> dict[str, list[Json]]:
    ground = [level for level in report.levels if level.state == 0 and not level.superseded]
    method = {"method": "variational"}
    return {
        "energies": [
            energy_json(level, "variational", report.scale_for(level)) | {"t": level.t}
            for level in ground
            if level.energy is not None
        ],
        "bounds": [
            *(
                place_json(level)
                | method
                | {"below": obs_json(level.upper_bound)}
                | doubts_json(level.doubts)
                for level in ground
                if level.upper_bound is not None
            ),
            *(
                place_json(level)
                | method
                | {"first_effective_above": level.floor}
                | doubts_json(level.doubts)
                for level in ground
                if not level.effective
            ),
        ],
        "levels": [_level(level) for level in report.levels],
        "flux_pairs": [_level(level) for level in report.flux_pairs],
        "mean_plaquettes": [
            {"L": one.L, "T": one.T, **(obs_json(one.plaquette) or {}), **doubts_json(one.doubts)}
            for one in report.mean_plaquettes
        ],
    }


def _fit(fit: Fit) -> Json:
    keys = ("first", "last", "energy", "error", "weight")
    windows = [{key: getattr(one, key) for key in keys} | quality_json(one) for one in fit.windows]
    return {"window": list(fit.window), **quality_json(fit), "windows": windows}


def _level(level: Level) -> Json:
    return {
        **place_json(level),
        "state": level.state,
        "energy": obs_json(level.energy),
        "upper_bound": obs_json(level.upper_bound),
        "floor": level.floor,
        "t": level.t,
        "plateau": level.plateau,
        "systematic": level.systematic,
        "fit": level.fit and _fit(level.fit),
        "overlap": obs_json(level.overlap),
        "blocking": level.blocking,
        "superseded": level.superseded,
        "pair_share": level.pair_share,
        "samples": level.samples,
        "folders": level.agreement and quality_json(level.agreement),
        "effective_energies": [obs_json(energy) for energy in level.effective],
        **doubts_json(level.doubts),
    }
