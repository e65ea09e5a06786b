"""The census as JSON objects. What could not be determined is null."""

from pyerrors import Obs

from glueball._display.as_json import Json, doubts_json, obs_json
from glueball._fits.as_json import quality_json
from glueball._interface.as_json import doubts_tag
from glueball._methods.census.analysis.counts import Count


def count_json(count: Count) -> Json:
    return {
        **{name: getattr(count, name) for name in ("beta", "L", "T", "slab", "sector", "rings")},
        "approximate": True,
        "force_squared": obs_json(count.force_squared),
        "states": obs_json(count.states),
        "states_systematic": count.states_systematic,
        "states_bound": count.states_bound,
        "explained": obs_json(count.explained),
        "energy": obs_json(count.energy),
        "energy_systematic": count.energy_systematic,
        "energy_bound": count.energy_bound,
        "multiplicity": count.multiplicity,
        "standard_energy": obs_json(count.standard_energy),
        "standard_energy_systematic": count.standard_energy_systematic,
        "folders": count.agreement and quality_json(count.agreement),
        "c": obs_json(count.c),
        "scatter": count.scatter,
        "calibration": [
            {
                "sector": row.sector,
                "force_squared": obs_json(row.force_squared),
                "standard_energy": obs_json(row.standard_energy),
                "standard_energy_systematic": row.standard_energy_systematic,
                "c": obs_json(row.c),
                **doubts_json(row.doubts),
            }
            for row in count.calibrators
        ],
        **doubts_json(count.doubts),
    }


def tagged_observables(count: Count) -> list[tuple[Obs | None, Json]]:
    place = {"method": "census", "L": count.L, "T": count.T, "slab": count.slab, "sector": count.sector}
    place |= doubts_tag(count)
    tags: dict[str, Json] = {name: {} for name in ("force_squared", "explained", "standard_energy", "c")}
    for name in ("states", "energy"):
        tags[name] = {"approximate": True, "systematic": getattr(count, f"{name}_systematic")}
    return [(getattr(count, name), {"quantity": name, **place, **tag}) for name, tag in tags.items()]
