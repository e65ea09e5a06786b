"""A scan's folder: run folders side by side, and a manifest that lists them (docs/reference/formats.md)."""

import contextlib
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from glueball._errors import GlueballError
from glueball._store.documents import read_document, write_document
from glueball._store.folder import explained, is_unused
from glueball._store.lock import lock_folder
from glueball._store.reader import FORMAT_VERSION, MANIFEST_NAME, SAMPLE_NAME, refuse_newer

SCAN_NAME = "scan.json"
SHARES_NAME = "shares.json"
SCAN_SEED = "scan_seed"  # in the manifest of each run that a scan has started
_PART_NAME = re.compile(r"(improved-)?(beta[\d.e+-]+-)?(xi[\d.]+-)?L\d+-T\d+")


@dataclass
class ScanFolder:
    """`parts` names the folders that hold a run, and `missing` those that are listed but hold none."""

    path: Path
    seed: int | None
    parts: list[str]
    missing: list[str]
    damage: list[str] = field(default_factory=list)

    def write_manifest(self, seed: int, parts: Sequence[str]) -> None:
        manifest = {"format_version": FORMAT_VERSION, "seed": seed, "lattices": sorted(parts)}
        if read_document(self.path / SCAN_NAME) != (manifest, True):
            with explained(self.path):
                write_document(self.path / SCAN_NAME, manifest)

    def read_shares(self) -> dict[str, Any]:
        document, intact = read_document(self.path / SHARES_NAME)
        return document if intact else {}

    def write_shares(self, document: dict[str, Any]) -> None:
        with explained(self.path):
            write_document(self.path / SHARES_NAME, document)


def holds_run(path: Path) -> bool:
    return any(name == MANIFEST_NAME or SAMPLE_NAME.fullmatch(name) for name in _names(path))


def holds_scan(path: Path) -> bool:
    return not holds_run(path) and (SCAN_NAME in _names(path) or bool(_parts(path)))


def read_scan(path: Path) -> ScanFolder:
    """Takes no lock and writes nothing."""
    manifest, intact = read_document(path / SCAN_NAME)
    refuse_newer(path / SCAN_NAME, manifest)
    parts = _parts(path)
    if intact and {"seed", "lattices"} <= manifest.keys():
        missing = [name for name in manifest["lattices"] if name not in parts]
        damage = [f"{path / name} is missing, or has not been started" for name in missing]
        return ScanFolder(path, manifest["seed"], parts, missing, damage)
    manifests = (read_document(path / name / MANIFEST_NAME) for name in parts)
    seed = next((run[SCAN_SEED] for run, sound in manifests if sound and SCAN_SEED in run), None)
    state = "damaged" if SCAN_NAME in _names(path) else "missing"
    return ScanFolder(path, seed, parts, [], [f"{path / SCAN_NAME} is {state}; using the folders beside it"])


@contextlib.contextmanager
def locked_scan(path: Path) -> Iterator[ScanFolder]:
    """Makes the folder if there is none. Somebody else's folder is left untouched."""
    with contextlib.ExitStack() as stack:
        with explained(path):
            if path.exists() and not path.is_dir():
                raise GlueballError(f"{path} is a file, not a scan's folder")
            path.mkdir(parents=True, exist_ok=True)
            found = read_scan(path)
            if not found.parts and found.seed is None and not is_unused(path):
                raise GlueballError(f"{path} is not empty and is not a scan's folder: choose another folder")
            stack.enter_context(lock_folder(path))
        yield read_scan(path)


def _parts(path: Path) -> list[str]:
    return sorted(name for name in _names(path) if _PART_NAME.fullmatch(name) and holds_run(path / name))


def _names(path: Path) -> list[str]:
    try:
        return os.listdir(path)  # noqa: PTH208 (only the names are wanted)
    except OSError:  # whoever opens the folder says why it cannot be done
        return []
