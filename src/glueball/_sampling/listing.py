"""Which files an `[ensemble] files` entry means, and in what order."""

import glob
import logging
import os
import re
from pathlib import Path

from glueball._errors import GlueballError
from glueball._formats import gauge_dims
from glueball._formats.header import NoGaugeField, OtherLattice
from glueball._formats.layout import Dims, spell

# From a run folder down to `configs/ratios-T4`.
_DEEPEST = 2
_PACKED = (".gz", ".bz2", ".xz", ".zst", ".lz4", ".zip")

logger = logging.getLogger(__name__)


def list_configurations(pattern: str, base: Path, dims: Dims, colours: int) -> list[Path]:
    """In the order of the numbers in their names, as the chain made them."""
    skipped: dict[Path, str] = {}
    found = _matching(pattern, base, dims, colours, skipped)
    if skipped:
        logger.warning(
            "note: [ensemble] files: skipped %s, as no %s gauge fields", _few(skipped), spell(dims)
        )
    kinds = {(path.parent, name_kind(path)): path for path in reversed(found)}
    if len(kinds) > 1:
        examples = _few(dict.fromkeys(reversed(kinds.values())), parts=2)
        logger.warning("note: [ensemble] files: %s begin series that are taken as one ensemble", examples)
    return found


def lattices_among(pattern: str, base: Path, colours: int) -> set[Dims]:
    return {gauge_dims(path) for path in _matching(pattern, base, None, colours, {})}


def _matching(
    pattern: str, base: Path, dims: Dims | None, colours: int, skipped: dict[Path, str]
) -> list[Path]:
    spelled = os.path.expanduser(pattern)  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    plain = (base / spelled).absolute()
    if plain.exists() and not plain.is_dir():
        gauge_dims(plain, dims, colours)
        return [plain]
    names = [] if plain.is_dir() else glob.glob(spelled, root_dir=base)  # noqa: PTH207
    matches = _entries(plain) if plain.is_dir() else [(base / name).absolute() for name in names]
    if not matches:
        raise GlueballError(f"[ensemble] files: nothing matches {plain}")
    found = _select(matches, dims, colours, skipped, _DEEPEST)
    if not found:
        raise GlueballError(f"[ensemble] files: no configuration in {plain}; {next(iter(skipped.values()))}")
    return found


def name_kind(path: Path) -> str:
    """What the names of one chain have in common: all but their numbers, or else their ending."""
    return re.sub("[0-9]+", "#", path.name) if re.search("[0-9]", path.name) else path.suffix


def _select(
    entries: list[Path], dims: Dims | None, colours: int, skipped: dict[Path, str], depth: int
) -> list[Path]:
    """The configurations among the entries, or if there are none, those in the folders among them."""
    entries = sorted(entries, key=lambda path: (_natural_order(path.resolve()), _natural_order(path)))
    folders = [path for path in entries if path.is_dir()]
    found, others = [], {}
    for path in (path for path in entries if path not in folders):
        try:
            gauge_dims(path, dims, colours)
            found.append(path)
        except NoGaugeField as error:
            others[path] = str(error)
        except OtherLattice as error:
            if depth == _DEEPEST or found:
                raise
            others[path] = str(error)
    _refuse_gaps(found, others)
    if depth < _DEEPEST and others and not found and not folders:
        skipped[entries[0].parent] = next(iter(others.values()))
        return []
    inside: list[Path] = []
    for folder in folders:
        if found or not depth or not (within := _entries(folder)):
            skipped[folder] = f"{folder} is a folder"
        else:
            inside += _select(within, dims, colours, skipped, depth - 1)
    skipped |= others
    return found + inside


def _refuse_gaps(found: list[Path], others: dict[Path, str]) -> None:
    """A file that is named like the configurations is a damaged or packed one, and no side file."""
    kinds, present = set(map(name_kind, found)), set(found)
    for path, cause in others.items():
        unpacked = path.with_suffix("") if path.suffix in _PACKED else path
        if name_kind(unpacked) in kinds - {""} and unpacked not in present:
            raise GlueballError(cause)


def _entries(folder: Path) -> list[Path]:
    try:
        return [path for path in folder.iterdir() if not path.name.startswith(".")]
    except OSError as error:
        raise GlueballError(f"cannot read {folder}: {error.strerror}") from None


def _few(paths: dict[Path, str] | dict[Path, None], parts: int = 1) -> str:
    names = [str(Path(*path.parts[-parts:])) for path in paths]
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def _natural_order(path: Path) -> list[str | int]:
    return [int(part) if n % 2 else part for n, part in enumerate(re.split(r"([0-9]+)", str(path)))]
