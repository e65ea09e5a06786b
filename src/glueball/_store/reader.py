"""Reading a run folder: every intact record, and a list of what is damaged (docs/reference/formats.md)."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from glueball._errors import GlueballError
from glueball._store.documents import checksum, read_document
from glueball._store.records import Record, Scan, decode_record, scan
from glueball._store.typed import Kind
from glueball._store.upgrade import upgraded

FORMAT_VERSION = 5
MANIFEST_NAME = "run.json"
LENGTHS_NAME = "lengths.json"
STANDING = "standing"  # marks a record that every sample file repeats
SAMPLE_NAME = re.compile(r"samples-(\d{6})\.bin")


@dataclass
class RunFolder:
    path: Path
    manifest: dict[str, Any]
    records: dict[str, dict[int, Record]] = field(default_factory=dict)
    core_seconds: float = 0.0
    damage: list[str] = field(default_factory=list)

    def add(self, record: Record) -> None:
        """A later record of a unit supersedes the earlier one, whose time was still spent."""
        self.records.setdefault(record.job, {})[record.unit] = upgraded(record, self.manifest, self.records)
        self.core_seconds += record.seconds

    def note(self, name: str, kind: type[Kind]) -> Kind | None:
        """What `Record.noting` has stored under that name."""
        return self.records[name][0].info_as(kind) if name in self.records else None


@dataclass
class Survey:
    """A folder, and what a writer needs to continue it."""

    folder: RunFolder
    lengths: dict[str, int]  # for each sample file, the number of bytes that it is known to have held
    last_is_sound: bool = False
    stored: list[Record] = field(default_factory=list)  # as the files have them


def read_folder(path: str | os.PathLike[str]) -> RunFolder:
    """Takes no lock and writes nothing, so it works during a run and on read-only folders."""
    return survey(Path(path)).folder


def survey(path: Path) -> Survey:
    # The lengths are read first: a running writer can then only have added to what they promise.
    had_lengths = os.path.exists(path / LENGTHS_NAME)  # noqa: PTH110 (Path.exists raises without permission)
    lengths, intact = read_document(path / LENGTHS_NAME)
    names = _sample_names(path)
    found = Survey(_open_manifest(path, sorted(names)), lengths if intact else {})
    if had_lengths and not intact:
        found.folder.damage.append(f"{path / LENGTHS_NAME} is damaged; it holds no samples")
    for name in sorted(names | set(found.lengths)):
        problem = _read_samples(found, name)
        found.last_is_sound = problem is None
        if problem:
            found.folder.damage.append(f"{path / name} {problem}")
    # The others cannot be read without the standing ones, whose first copies may be lost.
    for record in sorted(found.stored, key=lambda record: STANDING not in record.info):
        found.folder.add(record)
    return found


def read_manifest(path: Path) -> dict[str, Any]:
    """Without the samples."""
    return _open_manifest(path, sorted(_sample_names(path))).manifest


def _sample_names(path: Path) -> set[str]:
    try:
        return {entry.name for entry in path.iterdir() if SAMPLE_NAME.fullmatch(entry.name)}
    except OSError as error:
        raise GlueballError(f"cannot open the run folder {path}: {error.strerror}") from error


def _open_manifest(path: Path, sample_names: list[str]) -> RunFolder:
    manifest, intact = read_document(path / MANIFEST_NAME)
    refuse_newer(path / MANIFEST_NAME, manifest)
    if intact and "format_version" in manifest:
        return RunFolder(path, manifest)
    state = "damaged" if (path / MANIFEST_NAME).exists() else "missing"
    for name in sample_names:
        try:
            copy = _manifest_copy(scan((path / name).read_bytes()))
        except OSError:
            continue
        if copy is not None:
            refuse_newer(path / MANIFEST_NAME, copy)
            return RunFolder(
                path, copy, damage=[f"{path / MANIFEST_NAME} is {state}; using its copy in {name}"]
            )
    if sample_names:
        raise GlueballError(f"{path / MANIFEST_NAME} is {state}, and no sample file has an intact copy of it")
    raise GlueballError(f"{path} is not a run folder: it has no valid {MANIFEST_NAME}")


def refuse_newer(file: Path, manifest: dict[str, Any]) -> None:
    version = manifest.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise GlueballError(
            f"{file} has format version {version}, and this glueball reads up to "
            f"{FORMAT_VERSION}: upgrade glueball"
        )


def _manifest_copy(content: Scan) -> dict[str, Any] | None:
    return content.frames[0].header.get("manifest") if content.frames else None


def _read_samples(found: Survey, name: str) -> str | None:
    """Collect the intact records of one file, and return what is wrong with the file."""
    promised = found.lengths.setdefault(name, 0)
    try:
        data = (found.folder.path / name).read_bytes()
    except FileNotFoundError:
        return "is missing"
    except OSError as error:
        return f"cannot be read: {error.strerror}"
    content = scan(data)
    found.lengths[name] = max(promised, content.end)
    copy = _manifest_copy(content)
    if copy is not None and checksum(copy) != checksum(found.folder.manifest):
        return "belongs to another run, and is left out"
    records = [decode_record(frame) for frame in content.frames if "job" in frame.header]
    found.stored += records
    kept = f"its {len(records)} intact records are used"
    if content.gaps:
        lost = sum(stop - start for start, stop in content.gaps)
        return f"is damaged: {lost} bytes are unreadable, the first at offset {content.gaps[0][0]}; {kept}"
    if not data:
        return "is empty"
    if copy is None or content.end < promised:
        return f"is truncated; {kept}"
    return None
