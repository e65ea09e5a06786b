"""The tunings and units of `[ratios]`."""

from dataclasses import replace
from typing import Any

import numpy as np

from glueball._store.records import Record

Document = dict[str, Any]


def tuning(stored: Document) -> Document:
    """Format 1 could draw its configurations by importance, with a `guide`."""
    families = [_family(family, stored["levels"]) for family in stored["families"]]
    return {"batch": 16, "reweighted": bool(stored.get("guide"))} | stored | {"families": families}


def passenger(correlators: Document | None) -> Document | None:
    """Up to format 4, `[correlators]` had a fixed number of sub-averages, and no subtraction."""
    return correlators and {"sub_averages": correlators["sub_averages"], "subtracted": False}


def _family(family: Document, levels: Document) -> Document:
    """Up to format 4, one kind of plan served all estimators.

    Format 1 had slabs of one thickness, and made the second leg several times where we make it longer.
    """
    plan = family["plan"]
    if "estimator" in plan:
        return family
    first, *second = plan["legs"]
    if plan.get("opening"):
        plan = plan | {"estimator": "hopping", "steps": first["steps"]}
    else:
        legs = [first, *(leg | {"steps": leg["steps"] * plan.get("branches", 1)} for leg in second)]
        plan = plan | {"estimator": "annealing" if plan["align"] else "telescopic", "legs": legs}
    return {"thickness": levels["thicknesses"][0]} | family | {"plan": plan}


def unit(record: Record, tuned: Document) -> Record:
    """`tuned` is in today's form."""
    arrays = dict(record.arrays)
    # The key of this checksum named the vacuum sector.
    opened = next((value for key, value in record.info.items() if key.startswith("origin ")), None)
    if tuned["reweighted"] and any(name.startswith("monitor ") for name in arrays):
        # The first unit of a group. Where a later version has made it, its configurations came as they fell.
        size, targets = tuned["configs_per_group"], [c for f in tuned["families"] for c in f["channels"][1:]]
        arrays.setdefault("guide weight", np.ones(size))
        for name in ("vacuum", *targets):
            arrays.setdefault(f"guide {name}", np.zeros(size))
    return replace(record, arrays=arrays, info={"opened": opened} | record.info)
