"""A folder that holds the files of one report, beside whatever the user keeps there."""

import hashlib
import itertools
import json
from collections.abc import Mapping
from pathlib import Path

from glueball._errors import GlueballError
from glueball._files import replacing

# The report that the folder holds, and a digest of each of its files. Only a file that still fits is ours.
INDEX_NAME = ".glueball-report.json"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def fill_folder(folder: Path, report: str, files: Mapping[str, bytes]) -> list[str]:
    """`report` tells one report from another. Returns what the user should know of the other files."""
    try:
        return _fill(folder, report, files)
    except OSError as error:
        raise GlueballError(f"cannot write in {folder}: {error.filename}: {error.strerror}") from None


def _fill(folder: Path, report: str, files: Mapping[str, bytes]) -> list[str]:
    earlier, written = _index(folder)
    present = {
        path.name: digest(path.read_bytes())
        for path in sorted(folder.iterdir())
        if (path.name in written or path.name in files) and path.is_file()
    }
    remarks, removed, kept = [], 0, {}
    for name, found in present.items():
        path, ours = folder / name, found == written.get(name)
        if name in files:
            if not ours and found != digest(files[name]):
                remarks.append(f"{path} is not as a report left it, and is kept as {_set_aside(path).name}.")
        elif earlier == report:
            kept[name] = written[name]
        elif ours and not path.is_symlink():
            path.unlink()
            removed += 1
        else:
            remarks.append(f"{path} is from an earlier report, but you have changed it, so it stays.")
    for name, content in files.items():
        with replacing(folder / name) as file:
            file.write(content)
    index = {"report": report, "files": kept | {name: digest(content) for name, content in files.items()}}
    with replacing(folder / INDEX_NAME) as file:
        file.write(json.dumps(index, indent=1).encode())
    if removed:
        remarks.append(f"Removed {removed} file{'s' * (removed > 1)} of an earlier report from {folder}.")
    return remarks


def _index(folder: Path) -> tuple[str | None, dict[str, str]]:
    """Without one that can be read, no file is ours."""
    try:
        index = json.loads((folder / INDEX_NAME).read_bytes())
        return index["report"], dict(index["files"])
    except (FileNotFoundError, ValueError, LookupError, TypeError):
        return None, {}


def _set_aside(path: Path) -> Path:
    """As a numbered backup, which no pattern such as *.tex takes for a part of the report."""
    names = (path.with_name(f"{path.name}.~{number}~") for number in itertools.count(1))
    return path.rename(next(name for name in names if not name.exists()))
