"""A report's numbers in the json.gz format of pyerrors, each tagged with what it is."""

from __future__ import annotations

import gzip
import json
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, BinaryIO

from glueball._errors import GlueballError
from glueball._interface.stored import StoredRun

if TYPE_CHECKING:
    from pyerrors import Obs

    from glueball._report.report import Report


def write_observables(runs: Sequence[StoredRun], file: BinaryIO) -> None:
    from pyerrors.input.json import create_json_string

    from glueball._report.report import build_report

    report = build_report(runs)
    observables = [_tagged(value, tag) for value, tag in _quantities(report) if value is not None]
    if not observables:
        raise GlueballError("there are too few samples for an error bar: run for longer, or export to .h5")
    description = {"theory": report.theory, "warnings": list(report.warnings)}
    document = json.loads(create_json_string(observables, description, indent=0))
    for key in ("who", "date", "host"):
        document.pop(key, None)
    file.write(gzip.compress(json.dumps(document).encode(), mtime=0))


def _quantities(report: Report) -> Iterator[tuple[Obs | None, dict[str, Any]]]:
    for ratio in report.ratios:
        place = {"method": "ratio", "L": ratio.L, "T": ratio.T, "sector": ratio.sector}
        for name in ("ratio", "over_vacuum", "energy", "mass"):
            yield getattr(ratio, name), {"quantity": name, **place}
    for level in report.levels:
        place = {
            "method": "variational",
            "L": level.L,
            "T": level.T,
            "sector": level.sector,
            "state": level.state,
        }
        for name in ("energy", "mass"):
            yield getattr(level, name), {"quantity": name, **place}
        for t, energy in enumerate(level.effective):
            yield energy, {"quantity": "effective_energy", **place, "t": t}


def _tagged(value: Obs, tag: dict[str, Any]) -> Obs:
    copy = 1 * value  # one Obs can be two quantities
    copy.tag = tag
    return copy
