"""Run folders written out for other programs. The file's ending chooses the format."""

from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import BinaryIO

from glueball._errors import GlueballError
from glueball._files import replacing
from glueball._interface.analysis import Analysis
from glueball._interface.stored import StoredRun
from glueball._report.export.observables import write_observables
from glueball._report.export.samples import stored_arrays, write_csv, write_hdf5
from glueball._report.output_file import check_writable
from glueball._runs.opening import open_runs

_WRITERS: dict[str, Callable[[Sequence[StoredRun], Analysis, BinaryIO], None]] = {
    ".json.gz": write_observables,
    ".h5": write_hdf5,
    ".csv": write_csv,
}


def export_runs(folders: Sequence[str | PathLike[str]], to: Path, analysis: Analysis) -> list[str]:
    """Returns what is damaged in the folders, and so missing from the file."""
    write = next((writer for ending, writer in _WRITERS.items() if to.name.lower().endswith(ending)), None)
    if write is None:
        raise GlueballError(
            f"cannot tell the format of {to}: the name must end in one of {', '.join(_WRITERS)}"
        )
    check_writable(to)
    runs = sorted(
        open_runs(folders), key=lambda run: (run.action, run.L, run.seed, run.parameters.model_dump_json())
    )
    if not any(map(stored_arrays, runs)):
        raise GlueballError("there is no complete configuration to export yet: run for longer")
    with replacing(to) as file:
        write(runs, analysis, file)
    return [damage for run in runs for damage in run.folder.damage]
