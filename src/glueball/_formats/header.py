"""What a file says about itself, in the same terms for every format."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from glueball._errors import GlueballError
from glueball._formats.layout import Layout

Checksum = Callable[[Iterable[np.ndarray]], tuple[int, ...]]


class NoGaugeField(GlueballError):
    """The file holds something else, as opposed to a gauge field that cannot be read."""


class OtherLattice(GlueballError):
    """The file states other sizes, or another group, than were asked for."""


@dataclass(frozen=True)
class StatedChecksum:
    words: tuple[int, ...]
    compute: Checksum
    alternative: Checksum | None = None  # where programs disagree

    def verify(self, file: BinaryIO, layout: Layout) -> None:
        found = self.compute(layout.blocks(file))
        if found != self.words and not (
            self.alternative and self.alternative(layout.blocks(file)) == self.words
        ):
            stated, actual = (" ".join(f"{word:08x}" for word in words) for words in (self.words, found))
            raise GlueballError(f"damaged: the file states the checksum {stated}, its links give {actual}")


@dataclass(frozen=True)
class StatedAverage:
    value: float
    tolerance: float

    def fits(self, found: float) -> bool:
        return abs(found - self.value) <= self.tolerance

    def contrast(self, name: str, found: float) -> str:
        return f"the file states the {name} {self.value:.14g}, its links give {found:.14g}"


@dataclass(frozen=True)
class Header:
    format: str
    layout: Layout
    checksum: StatedChecksum | None = None
    plaquette: StatedAverage | None = None
    link_trace: StatedAverage | None = None
    sizes_stated: bool = True
    notes: tuple[str, ...] = ()


def parse_size(name: str, text: str) -> int:
    if not re.fullmatch(r"\+?[0-9]{1,30}", text):
        raise GlueballError(f"{name} is {text[:40]!r}, which is not a lattice size")
    return int(text)


def parse_word(name: str, text: str) -> int:
    if not re.fullmatch(r"(0x)?0*[0-9a-f]{1,8}", text.lower()):
        raise GlueballError(f"{name} is {text[:40]!r}, which is not a 32-bit hexadecimal number")
    return int(text, 16)
