"""The dependence on the volume as JSON entries."""

from glueball._display.as_json import Json, doubts_json, obs_json
from glueball._interface.reporter import Results
from glueball._report.volume.boxes import Shift

_PLAIN = ("beta", "L", "T", "sector", "method", "kind", "state", "length")


def volumes_json(report: Results) -> list[Json]:
    scaled = report._continuum.unit.words.mass_key
    return [
        {
            **{key: getattr(one, key) for key in _PLAIN},
            "mass": obs_json(one.mass),
            "systematic": one.systematic,
            scaled: one.scaled and obs_json(one.scaled.scaled),
            f"{scaled}_systematic": one.scaled and one.scaled.systematic,
            "shift": one.shift and _shift(one.shift),
            **doubts_json((one.scaled or one).doubts),
        }
        for one in report.volumes
    ]


def _shift(shift: Shift) -> Json:
    plain = {key: getattr(shift, key) for key in ("from_L", "distance", "statistical_distance")}
    return (obs_json(shift.difference) or {}) | plain | doubts_json(shift.doubts)
