"""What a run folder notes about the user's gauge files, so that no field changes or counts twice."""

import logging
import math
import zlib
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path

import numpy as np

from glueball._errors import GlueballError
from glueball._formats.field import PLANES, UNITARITY_TOLERANCE, random_trace_scatter
from glueball._formats.layout import Dims
from glueball._formats.read import gauge_averages
from glueball._runs.runfile import Request
from glueball._sampling.listing import name_kind
from glueball._sampling.sources import EnsembleFiles
from glueball._store.reader import RunFolder, read_folder
from glueball._store.records import Record
from glueball._store.scan import holds_run

_ENSEMBLE = "ensemble"
_TAIL_BYTES = 2**14
# A field is known by its six mean plaquettes and the six at its origin. These outlast a change of format,
# precision or gauge, and reunitarising. Two fields of an ensemble differ by about 0.1 in the latter.
_TOLERANCES = np.repeat([1e-5, 1e-4], len(PLANES))
_NOISE_SIGMAS = 7
# The gluons' thermal energy parts the plaquettes by half of this, times the action over the shortest extent⁴.
_THERMAL_GAP = 3

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class KnownFiles:
    fingerprints: list[int] = field(default_factory=list)
    plaquettes: list[list[float] | None] = field(default_factory=list)  # None where they were not taken


def known_files(folder: RunFolder) -> KnownFiles:
    return folder.note(_ENSEMBLE, KnownFiles) or KnownFiles()


def checked_ensemble(request: Request, out: Path) -> tuple[EnsembleFiles | None, Record | None]:
    """The files to measure, and what the folder `out` has yet to note about them. This writes nothing.

    An ensemble may grow between calls, and its files may move or change format, but its fields stay.
    """
    lattice, ensemble = request.runs[0].lattice, request.runs[0].ensemble
    if not ensemble.files:
        return None, None
    files = EnsembleFiles.find(ensemble.files, request.base, lattice.L, lattice.T[0], lattice.colours)
    known = known_files(read_folder(out)) if holds_run(out) else KnownFiles()
    changed = GlueballError(
        f"[ensemble] files no longer begin with the {len(known.fingerprints)} configurations "
        f"that {out} was started with"
    )
    if len(files.paths) < len(known.fingerprints):
        raise changed
    prints, plaquettes = [_fingerprint(path) for path in files.paths], []
    for path, now, before, old in zip_longest(files.paths, prints, known.fingerprints, known.plaquettes):
        plaquettes.append(old if old and now == before else _plaquettes(path, files.dims))
        if before not in (None, now) and not (old and _agree(plaquettes[-1], old)):
            raise changed
        if request.runs[0].action.isotropic:
            _refuse_anisotropy(path, plaquettes[-1][: len(PLANES)], files.dims, lattice.colours)
    if (found := KnownFiles(prints, list(plaquettes))) == known:
        return files, None
    _refuse_copies([Path(path) for path in files.paths], plaquettes, len(known.fingerprints))
    return files, Record.noting(_ENSEMBLE, found)


def _refuse_anisotropy(path: str, planes: list[float], dims: Dims, colours: int) -> None:
    temporal, spatial = float(np.mean(planes[:3])), float(np.mean(planes[3:]))
    if abs(spatial - temporal) > isotropic_gap((spatial + temporal) / 2, dims, colours):
        raise GlueballError(
            f"{path} is anisotropic: its spatial plaquette is {spatial:.4f}, and its temporal one "
            f"{temporal:.4f}. Give their action and xi in [lattice], or for an action that is not ours "
            'add other_action = "anisotropic" to [ensemble]'
        )


def isotropic_gap(plaquette: float, dims: Dims, colours: int) -> float:
    """The most by which the spatial and temporal plaquettes of one isotropic field differ."""
    action = 1 - plaquette
    # At weak coupling the action of a plaquette is a χ² of N² - 1 terms.
    scatter = min(random_trace_scatter(colours), action * math.sqrt(2 / (colours**2 - 1)))
    noise = scatter * math.sqrt(2 / (3 * math.prod(dims)))
    return _NOISE_SIGMAS * noise + _THERMAL_GAP * action / min(dims) ** 4 + UNITARITY_TOLERANCE


def _agree(first: list[float], second: list[float]) -> bool:
    return bool((abs(np.subtract(first, second)) <= _TOLERANCES).all())


def _plaquettes(path: str, dims: Dims) -> list[float]:
    """This verifies the file: a bad one must be found while it can still be taken out of the list."""
    averages = gauge_averages(path, dims)[1]
    return np.concatenate([averages.planes, averages.origin]).round(7).tolist()


def _fingerprint(path: str) -> int:
    """A checksum of the last bytes, which hold links in every format. It spares reading a known file."""
    try:
        with Path(path).open("rb") as file:
            file.seek(max(0, file.seek(0, 2) - _TAIL_BYTES))
            tail = file.read()
    except OSError as error:
        raise GlueballError(f"cannot read {path}: {error.strerror}") from None
    return zlib.crc32(tail) << 20 | zlib.adler32(tail) % 2**20


def _refuse_copies(paths: list[Path], plaquettes: list[list[float]], accepted: int) -> None:
    """Equal neighbours in one series of names are a rejected trajectory. Any other repeat is a copy."""
    from scipy.spatial import KDTree

    pairs = KDTree(plaquettes / _TOLERANCES).query_pairs(1, p=np.inf)
    for first, second in sorted(pairs):
        a, b = paths[first], paths[second]
        unbroken = second == first + 1 or (first, second - 1) in pairs
        if unbroken and a.name != b.name and name_kind(a) == name_kind(b):
            continue
        if second >= accepted:
            raise GlueballError(f"[ensemble] files: {a} and {b} are the same field; leave one out")
        logger.warning("warning: %s and %s are the same field, and this folder counts it twice", a, b)
