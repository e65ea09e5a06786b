"""A report's numbers in the json.gz format of pyerrors, each tagged with what it is."""

from __future__ import annotations

import gzip
import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, BinaryIO

from glueball._errors import GlueballError
from glueball._interface.analysis import Analysis
from glueball._interface.stored import StoredRun
from glueball._methods import METHODS
from glueball._report.choices.reading import as_sections

if TYPE_CHECKING:
    from pyerrors import Obs


def write_observables(runs: Sequence[StoredRun], analysis: Analysis, file: BinaryIO) -> None:
    from pyerrors.input.json import create_json_string

    from glueball._continuum.output.as_json import continuum_observables
    from glueball._report.building import build_report
    from glueball._report.export.causes import why_empty

    report = build_report(runs, analysis=analysis)
    observables = [
        _tagged(_named_for(part._study.runs[0], value), tag if part is report else tag | {"beta": part.beta})
        for part in report.parts
        for method in METHODS
        for value, tag in method.reporter().observables(part)
        if value is not None
    ]
    observables += [_tagged(*pair) for pair in continuum_observables(report._continuum)]
    if not observables:
        raise GlueballError(f"there is no result to export, only samples for .h5: {why_empty(report)}")
    description = {
        "theory": report.theory,
        "warnings": list(report.warnings),
        "analysis": as_sections(analysis),
    }
    with _some_user_name():
        document = json.loads(create_json_string(observables, description, indent=0))
    for key in ("who", "date", "host"):
        document.pop(key, None)
    file.write(gzip.compress(json.dumps(document).encode(), mtime=0))


@contextmanager
def _some_user_name() -> Iterator[None]:
    """pyerrors asks for the user's name, and in a container the user may have none."""
    before = os.environ.get("LOGNAME")
    os.environ["LOGNAME"] = before or "nobody"
    try:
        yield
    finally:
        if before is None:
            del os.environ["LOGNAME"]
        else:
            os.environ["LOGNAME"] = before


def _named_for(run: StoredRun, value: Obs) -> Obs:
    """A systematic error's name gains the theory, or pyerrors would correlate it with another's."""
    from pyerrors import cov_Obs

    if value.mc_names:
        return value
    return value.value + sum(
        source.grad.item() * cov_Obs(0.0, source.cov.item(), f"{name} {run.theory_label}")
        for name, source in value.covobs.items()
    )


def _tagged(value: Obs, tag: dict[str, Any]) -> Obs:
    copy = 1 * value  # one Obs can be two quantities
    copy.tag = tag
    return copy
