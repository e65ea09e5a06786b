"""Turns the records of every earlier format into today's, as they are read. The files stay as they are.

No other code knows that there were earlier formats. A continued folder holds records of several, whatever its
manifest says, so each step goes by what a record holds, and leaves one of today alone. The steps spell out
their names and numbers, since those must not follow a change elsewhere.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from glueball._store.documents import checksum
from glueball._store.records import Record
from glueball._store.upgrade import batches, ratios, variational

# By method.
_TUNINGS: dict[str, Callable[[dict[str, Any]], dict[str, Any]]] = {
    "variational": variational.tuning,
    "matrix_elements": lambda stored: {"chains": 16} | stored,
    "ratios": ratios.tuning,
}


def upgraded(record: Record, manifest: dict[str, Any], records: dict[str, dict[int, Record]]) -> Record:
    """`records` are those of the folder so far, among which is the pilot of any unit that counts."""
    method, _, rest = record.job.partition("-T")
    if rest.endswith("-pilot"):
        tuning = record.info["tuning"]
        # Units name their tuning by its checksum as it was stored.
        info = {"tuning_checksum": checksum(tuning)} | record.info
        if method in ("flow", "save", "census") and "chains" not in tuning:
            T = int(rest.removesuffix("-pilot"))
            tuning = tuning | batches.counts(method, manifest["parameters"]["lattice"], T)
        if method == "ratios" and "passenger" not in tuning:
            tuning = tuning | {"passenger": ratios.passenger(manifest["parameters"].get("correlators"))}
        return replace(record, info=info | {"tuning": _TUNINGS.get(method, dict)(tuning)})
    if method == "ratios" and (pilot := records.get(f"{record.job}-pilot")):
        return ratios.unit(record, pilot[0].info["tuning"])
    if method == "variational":
        return replace(record, arrays=variational.arrays(record.arrays))
    if record.job == "ensemble":  # format 1 knew the user's files by their bytes alone
        return replace(record, info={"plaquettes": [None] * len(record.info["fingerprints"])} | record.info)
    return record
