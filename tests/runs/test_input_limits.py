"""A run file is taken up to each stated limit, and refused beyond it."""

from itertools import product

import numpy as np
import pytest

from glueball import GlueballError
from glueball._runs.parsing import load_request, run_file_from

LATTICE = {"beta": 5.7, "L": 8, "T": 12}
MOMENTA = [f"p={x},{y},{z}" for x, y, z in product(range(5), repeat=3)]


def sections(section, key, value):
    whole = {"lattice": dict(LATTICE), "variational": {"sectors": "A1++"}}
    whole[section][key] = value
    return whole


@pytest.mark.parametrize(
    ("section", "key", "limit", "values"),
    [
        ("lattice", "beta", 64, np.linspace(5, 6, 1100)),
        ("lattice", "T", 64, range(2, 10**12)),
        ("variational", "sectors", 64, 800 * MOMENTA),
        ("variational", "smearing", 16, range(1000)),
        ("variational", "loops", 16, [f"{n * '+x'}+y{n * '-x'}-y" for n in range(1, 40)]),
    ],
    ids=["lattices", "times", "sectors", "smearing", "loops"],
)
def test_the_entries_of_a_list(section, key, limit, values):
    runs = load_request(sections(section, key, values[:limit])).runs
    assert np.size([getattr(getattr(run, section), key) for run in runs]) == limit
    for beyond in values[: limit + 1], values:
        with pytest.raises(
            GlueballError, match=f"{key} has {len(beyond):,} entries, and the limit is {limit}"
        ):
            load_request(sections(section, key, beyond))


def test_the_length_of_a_sector():
    assert load_request(sections("variational", "sectors", "A1++".ljust(256)))
    with pytest.raises(GlueballError, match="257 characters, and the limit is 256"):
        load_request(sections("variational", "sectors", "A1++".ljust(257)))


def test_the_size_of_the_file(tmp_path):
    path, text = tmp_path / "run.toml", "lattice = {beta = 5.7, L = 2, T = 2}\nflow = {}\n"
    path.write_text(text.ljust(256 * 1024, "#"))
    assert load_request(path).runs[0].flow
    path.write_text(text.ljust(256 * 1024 + 1, "#"))
    with pytest.raises(GlueballError, match="256 KiB"):
        load_request(path)


@pytest.mark.parametrize("method", ["census", "matrix_elements"])
def test_a_huge_lattice_is_refused_before_its_operators_are_built(method):
    with pytest.raises(GlueballError, match="L = 4096, T = 12 needs about"):
        load_request({"lattice": LATTICE | {"L": 4096}, method: {"sectors": "p=1,0,0 e=1,0,0"}})


def test_a_stored_run_is_not_held_to_the_limits():
    assert len(run_file_from(sections("variational", "sectors", MOMENTA)).variational.sectors) == 125
