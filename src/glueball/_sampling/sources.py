"""Where top-level configurations come from: Markov chains of our own, or the user's files."""

import glob
import re
import zlib
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Protocol

import numpy as np

from glueball._errors import GlueballError
from glueball._formats import gauge_dims, gauge_info, read_gauge, write_gauge
from glueball._sampling.streams import Stream
from glueball._sampling.thermalise import thermalised
from glueball._theories.protocol import Fields, Theory

# The widest vector of any instruction set: work is cut into multiples of it.
LANES = 16


@dataclass(frozen=True)
class Configurations:
    """`plain` follow the ordinary distribution. `chosen` may follow another, which `weights` undo."""

    plain: Fields
    chosen: Fields
    weights: dict[str, np.ndarray] = field(default_factory=dict)


class Chooser(Hashable, Protocol):
    def choose(self, theory: Theory, start: Fields, rng: np.random.Generator) -> Configurations:
        """Continues each chain from `start`, and picks one of its configurations."""


def chain_ends(
    theory: Theory, T: int, sweeps: int, chooser: Chooser | None, stream: Stream, first: int, count: int
) -> Configurations:
    """Configurations `first` onwards. `count` divides LANES or is a multiple of it, and divides `first`."""
    number, offset = divmod(first, max(count, LANES))
    block, rows = (
        _block(theory, T, max(count, LANES), sweeps, chooser, stream / number),
        range(offset, offset + count),
    )
    return Configurations(
        block.plain[rows], block.chosen[rows], {name: a[rows] for name, a in block.weights.items()}
    )


@lru_cache(maxsize=2)
def _block(
    theory: Theory, T: int, chains: int, sweeps: int, chooser: Chooser | None, stream: Stream
) -> Configurations:
    rng = stream.generator()
    fields = thermalised(theory, T, chains, sweeps, rng)
    return chooser.choose(theory, fields, rng) if chooser else Configurations(fields, fields)


@dataclass(frozen=True)
class EnsembleFiles:
    paths: tuple[str, ...]
    dims: tuple[int, int, int, int]

    @classmethod
    def find(cls, patterns: list[str], base: Path, L: int, T: int) -> "EnsembleFiles":
        """Each pattern's matches go in the order of the numbers in their names, as the chain made them."""
        paths: list[str] = []
        for pattern in patterns:
            plain = base / Path(pattern).expanduser()
            if plain.is_dir():
                matches = [path for path in plain.iterdir() if not path.name.startswith(".")]
            else:
                names = glob.glob(str(Path(pattern).expanduser()), root_dir=base)  # noqa: PTH207
                matches = [plain] if plain.exists() else [base / name for name in names]
            if not matches:
                raise GlueballError(f"[ensemble] files: nothing matches {plain}")
            paths += sorted((str(path.resolve()) for path in matches), key=_natural_order)
        for path in paths:
            gauge_dims(path, (L, L, L, T))
        return cls(tuple(paths), (L, L, L, T))

    def fingerprints(self) -> list[int]:
        """Checksums of each file's last bytes, which hold links in every format."""
        seen: dict[int, str] = {}
        for path in self.paths:
            with Path(path).open("rb") as file:
                file.seek(max(0, file.seek(0, 2) - 2**14))
                tail = file.read()
            fingerprint = zlib.crc32(tail) << 20 | zlib.adler32(tail) % 2**20
            if fingerprint in seen:
                raise GlueballError(f"[ensemble] files: {seen[fingerprint]} and {path} are the same field")
            seen[fingerprint] = path
        return list(seen)

    def verify(self, first: int) -> None:
        for path in self.paths[first:]:
            gauge_info(path, self.dims)

    def read(self, first: int, count: int, dtype: np.dtype) -> Fields:
        paths = self.paths[first : first + count]
        return np.array([read_gauge(path, self.dims).links.astype(dtype) for path in paths])


def save_configurations(fields: Fields, directory: Path, first: int, format: str) -> None:
    try:
        directory.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise GlueballError(f"cannot create {directory}: {error.strerror}") from None
    for number, links in enumerate(fields, first):
        write_gauge(directory / f"{number:06d}.{format}", links, format)


def _natural_order(path: str) -> list[str | int]:
    return [int(part) if n % 2 else part for n, part in enumerate(re.split(r"([0-9]+)", path))]
