"""Seeded mutations of small files. GLUEBALL_FUZZ sets how many of each file, for a longer pass."""

import os
import random
import re

import numpy as np
import pytest

from glueball import GlueballError, read_gauge
from glueball._formats import FORMATS

COUNT = int(os.environ.get("GLUEBALL_FUZZ", "100"))
# Not two_rows.ildg: its field is random, so with its sizes exchanged it is another valid file.
STORED = ["plain.scidac", "sizes_in_scidac_xml.lime", "other_layout.hirep"]
UNREADABLE = ["other_layout.ddamg", "open_boundary.openqcd"]
PATCHES = [b"\xff" * 8, bytes(4), b"\x7f\xf0", b"\x7f\xff\xff\xfe", b"\n", b"=", b"-", b"E999", b"<", b"<!--"]
NUMBERS = [b"0", b"1", b"2", b"3", b"4", b"8", b"32", b"64", b"-2", b"9" * 12, b"9" * 40, b""]


def mutate(data, rng):
    place = rng.choice([rng.randrange(40), rng.randrange(-300, 1300), rng.randrange(50_000)]) % (
        len(data) + 1
    )
    patch = rng.choice([rng.choice(PATCHES), rng.randbytes(rng.randint(1, 8))])
    numbers = list(re.finditer(rb"(?<=[> ])[0-9]+", data[:1300]))
    match rng.randrange(8):
        case 0:
            data[place:place] = patch
        case 1:
            del data[place : place + rng.choice([1, 8, 144, 576, len(data)])]
        case 2 if place < len(data):
            data[place] ^= 1 << rng.randrange(8)
        case 3 if numbers:
            number, text = rng.choice(numbers), rng.choice(NUMBERS)
            data[number.start() : number.start() + max(len(number[0]), len(text))] = text.ljust(
                len(number[0])
            )
        case 4 if len(numbers) > 1:
            a, b = (number.start() for number in rng.sample(numbers, 2))
            data[a], data[b] = data[b], data[a]
        case 5:
            a, b = (slice(4 * word, 4 * word + 4) for word in rng.sample(range(6), 2))
            data[a], data[b] = data[b], data[a]
        case _:
            data[place : place + len(patch)] = patch


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [*FORMATS, "bare", "two rows", *STORED, *UNREADABLE])
def test_a_mutated_file_gives_the_same_field_or_one_line(
    make_field, encoded, data_record, xml_record, cases, saved, kind
):
    if kind in FORMATS:
        original = encoded(make_field((2, 2, 4, 2)), kind)
    elif kind == "two rows":
        original = xml_record("ildg-format", rows=2, precision=32, lx=2, ly=2, lz=2, lt=4)
        original += data_record(make_field((2, 2, 2, 4)), ">c8", rows=2)
    else:
        original = data_record(make_field((2, 2, 2, 8))) if kind == "bare" else (cases / kind).read_bytes()
    links = None if kind in UNREADABLE else read_gauge(saved(original)).links
    for seed in range(COUNT):
        rng, data = random.Random(f"{kind} {seed}"), bytearray(original)
        for _ in range(rng.choice([1, 1, 2, 3])):
            mutate(data, rng)
        try:
            found = read_gauge(saved(data))
        except GlueballError as error:
            assert str(error).isprintable() and len(str(error)) < 500, seed
        else:
            assert found.links.shape == np.shape(links), seed
            assert abs(found.links - links).max() < 1e-4, seed
