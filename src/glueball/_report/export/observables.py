"""A report's numbers in the json.gz format of pyerrors, each tagged with what it is."""

import gzip
import json
from collections.abc import Iterator, Sequence
from typing import BinaryIO
from unittest.mock import patch

from pyerrors import Obs, cov_Obs
from pyerrors.input.json import create_json_string

from glueball._continuum.output.as_json import lattice_observables, limit_observables
from glueball._display.as_json import Json, Tagged, as_json
from glueball._errors import GlueballError
from glueball._interface.analysis import Analysis
from glueball._interface.stored import StoredRun
from glueball._report.building import build_report
from glueball._report.choices.reading import as_sections
from glueball._report.results import Results
from glueball._report.summary import why_empty


def write_observables(runs: Sequence[StoredRun], analysis: Analysis, file: BinaryIO) -> None:
    report = build_report(runs, analysis=analysis)
    observables = [_with_tag(*pair) for pair in all_observables(report)]
    if not observables:
        raise GlueballError(f"there is no result to export, only samples for .h5: {why_empty(report)}")
    description = {
        "theory": report.theory,
        "warnings": list(report.warnings),
        "analysis": as_sections(analysis),
    }
    # pyerrors asks for the user's name, and in a container the user may have none.
    with patch("getpass.getuser", return_value="nobody"):
        document = json.loads(create_json_string(observables, description, indent=0))
    for key in ("who", "date", "host"):
        document.pop(key, None)
    file.write(gzip.compress(json.dumps(document).encode(), mtime=0))


def all_observables(report: Results) -> Iterator[Tagged]:
    for part in report.parts:
        action = as_json(part._study.action)
        place = action if part is not report or part._study.action.family else {}
        for value, tag in (pair for reporter in part._reporters for pair in reporter.observables()):
            if value is not None:
                yield _named_for(part._study.action.name, value), tag | place
        yield from ((value, tag | action) for value, tag in lattice_observables(part._continuum))
    yield from limit_observables(report._continuum)


def _named_for(action: str, value: Obs) -> Obs:
    """A systematic error's name gains the theory, or pyerrors would correlate it with another's."""
    if value.mc_names:
        return value
    return value.value + sum(
        source.grad.item() * cov_Obs(0.0, source.cov.item(), f"{name} {action}")
        for name, source in value.covobs.items()
    )


def _with_tag(value: Obs, tag: Json) -> Obs:
    copy = 1 * value  # one Obs can be two quantities
    copy.tag = tag
    return copy
