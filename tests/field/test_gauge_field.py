import copy
import pickle
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball import GaugeField, GlueballError, read_gauge
from glueball._device.links import dagger, gauge_transform, random_matrices
from glueball._kernel import instruction_sets

seeds = st.integers(0, 2**32)
shapes = st.tuples(*[st.integers(1, 3)] * 4)
open_paths = st.lists(st.tuples(st.integers(0, 3), st.sampled_from([1, -1])), min_size=1, max_size=6)


def random_links(shape, seed, colours=None):
    """Without `colours`, the seed chooses the group too."""
    return random_matrices((*shape, 4), colours or 2 + seed % 3, np.random.default_rng(seed))


def in_random_gauge(links, seed):
    omega = random_matrices((1, *links.shape[:4]), links.shape[-1], np.random.default_rng([seed, 1]))
    return gauge_transform(links[None], omega)[0]


def closed(steps, shape):
    """Goes on forwards until it is back, so many of these loops wind round the lattice."""
    ends = [sum(sign for axis, sign in steps if axis == mu) for mu in range(4)]
    return steps + [(mu, 1) for mu in range(4) for _ in range(-ends[mu] % shape[mu])]


def spelled(steps):
    return "".join("+-"[sign < 0] + "txyz"[axis] for axis, sign in steps)


def plain_product(links, site, steps):
    site, product = list(site), np.eye(links.shape[-1])
    for axis, sign in steps:
        start = tuple(site)
        site[axis] = (site[axis] + sign) % links.shape[axis]
        product = product @ (links[start][axis] if sign > 0 else dagger(links[tuple(site)][axis]))
    return product


def plain_trace(links, steps):
    traces = [np.trace(plain_product(links, site, steps)) for site in np.ndindex(links.shape[:4])]
    return np.mean(traces) / links.shape[-1]


def small(**options):
    return GaugeField.thermalised(**{"beta": 5.7, "L": 4, "T": 4, "seed": 1, "sweeps": 20} | options)


@given(shapes, seeds, open_paths)
def test_a_loop_is_the_plain_product_in_any_gauge(shape, seed, steps):
    links, steps = random_links(shape, seed), closed(steps, shape)
    for field in GaugeField(links), GaugeField(in_random_gauge(links, seed)):
        assert field.wilson_loop(spelled(steps)) == pytest.approx(plain_trace(links, steps).real, abs=1e-13)


@given(shapes, seeds, st.integers(0, 3))
def test_a_polyakov_line_is_the_plain_product_and_carries_the_centre_charge(shape, seed, axis):
    links = random_links(shape, seed)
    centre = np.exp(2j * np.pi / links.shape[-1])
    line = plain_trace(links, [(axis, 1)] * shape[axis])
    assert GaugeField(links).polyakov_line("txyz"[axis]) == pytest.approx(line, abs=1e-13)
    np.moveaxis(links, axis, 0)[0, ..., axis, :, :] *= centre
    assert GaugeField(links).polyakov_line("txyz"[axis]) == pytest.approx(centre * line, abs=1e-13)


@given(shapes, seeds)
def test_the_plaquette_is_the_mean_of_six_loops(shape, seed):
    field = GaugeField(random_links(shape, seed))
    loops = [field.wilson_loop(f"+{a}+{b}-{a}-{b}") for a, b in combinations("xyzt", 2)]
    assert field.plaquette() == pytest.approx(np.mean(loops), abs=1e-13)


def test_the_spelling_of_a_loop_is_free():
    field = small()
    assert field.wilson_loop("X, x, +t, −x, -X, -t") == field.wilson_loop("+x+x+t-x-x-t")


@given(shapes, seeds, st.floats(0.05, 0.95))
def test_a_smearing_step_projects_the_sum_of_staples(shape, seed, alpha):
    links = random_links(shape, seed)
    expected = links.copy()
    for site in np.ndindex(shape):
        for k in 1, 2, 3:
            staples = [[(j, sign), (k, 1), (j, -sign)] for j in {1, 2, 3} - {k} for sign in (1, -1)]
            total = (1 - alpha) * links[site][k] + alpha / 4 * sum(
                plain_product(links, site, s) for s in staples
            )
            left, _, right = np.linalg.svd(total)
            expected[site][k] = left @ right / np.linalg.det(left @ right) ** (1 / len(total))
    np.testing.assert_allclose(GaugeField(links).smeared(alpha=alpha).links, expected, atol=1e-9)


@given(shapes, seeds, st.integers(0, 3))
def test_smearing_commutes_with_gauge_transformations(shape, seed, steps):
    links = random_links(shape, seed)
    expected = in_random_gauge(GaugeField(links).smeared(steps).links, seed)
    np.testing.assert_allclose(
        GaugeField(in_random_gauge(links, seed)).smeared(steps).links, expected, atol=1e-8
    )


def test_smearing_gives_a_smoother_field_that_can_be_written(tmp_path):
    field = small()
    before = field.links.copy()
    smeared = field.smeared(steps=4)
    assert np.array_equal(field.links, before)
    assert smeared.wilson_loop("+x+y-x-y") > 0.9 > 0.7 > field.wilson_loop("+x+y-x-y")
    np.testing.assert_allclose(smeared.links, field.smeared(1).smeared(3).links, atol=1e-13)
    smeared.write(tmp_path / "field", "nersc")
    assert np.array_equal(read_gauge(tmp_path / "field").links, smeared.links)


@pytest.mark.slow
@given(st.tuples(*[st.sampled_from([2, 4])] * 4), seeds, st.sampled_from(["nersc", "ildg", "openqcd"]))
def test_files_keep_every_number(tmp_path_factory, shape, seed, format):
    folder, links = (
        tmp_path_factory.mktemp("files"),
        random_links(shape, seed, 3 if format == "openqcd" else None),
    )
    GaugeField(links).write(folder / "first", format)
    field = GaugeField.read(folder / "first", beta=5.7)
    field.write(folder / "second", "ildg")
    file = read_gauge(folder / "second")
    assert np.array_equal(file.links, links)
    assert field.dims == file.dims
    assert field.plaquette() == pytest.approx(file.plaquette, abs=1e-14)


@pytest.mark.parametrize("isa", instruction_sets())
@pytest.mark.parametrize(("L", "precision", "start"), [(4, "single", "hot"), (3, "double", "cold")])
def test_updates_give_the_plaquette_of_strong_coupling(monkeypatch, isa, L, precision, start):
    monkeypatch.setenv("GLUEBALL_ISA", isa)
    beta, history = 2.0, []
    field = small(beta=beta, L=L, precision=precision, start=start, sweeps=40)
    for _ in range(100):
        field.update(sweeps=5)
        history.append(field.plaquette())
    # At this β the mean is that of a lone plaquette, up to 4 times its fifth power. Weyl's formula gives it.
    a, b = np.meshgrid(*[np.linspace(0, 2 * np.pi, 32, endpoint=False)] * 2)
    trace = (np.cos(a) + np.cos(b) + np.cos(a + b)) / 3
    haar = (np.sin((a - b) / 2) * np.sin(a + b / 2) * np.sin(b + a / 2)) ** 2
    expected = np.average(trace, weights=haar * np.exp(beta * trace))
    error = np.std(history, ddof=1) / 10
    assert abs(np.mean(history) - expected) < 4 * error < 0.006


@pytest.mark.parametrize(("colours", "beta", "known"), [(2, 2.2986, 0.6018), (3, 5.7, 0.549)])
def test_a_thermalised_field_has_the_known_plaquette(colours, beta, known):
    field = GaugeField.thermalised(colours=colours, beta=beta, L=8, T=8, seed=1)
    assert field.plaquette() == pytest.approx(known, abs=0.007)


@pytest.mark.parametrize(("precision", "tolerance"), [("single", 5e-6), ("double", 1e-13)])
def test_many_short_updates_stay_in_the_group(precision, tolerance):
    field = small(L=2, T=2, precision=precision)
    for _ in range(3000):
        field.update(sweeps=1)
    assert abs(field.links @ dagger(field.links) - np.eye(3)).max() < tolerance


@pytest.mark.parametrize("start", ["cold", "hot"])
def test_the_seed_fixes_the_field(start):
    assert np.array_equal(small(start=start).links, small(start=start).links)
    assert not np.allclose(small(start=start).links, small(start=start, seed=2).links)
    unseeded = small(start=start, seed=None)
    assert unseeded.seed != small(seed=None).seed
    assert np.array_equal(unseeded.links, small(start=start, seed=unseeded.seed).links)


def test_the_seed_fixes_the_updates_of_a_file(tmp_path):
    small().write(tmp_path / "field", "milc")
    fields = [GaugeField.read(tmp_path / "field", beta=5.7, seed=seed) for seed in (3, 3, 4)]
    for field in fields:
        field.update(sweeps=2)
    assert np.array_equal(fields[0].links, fields[1].links)
    assert not np.allclose(fields[0].links, fields[2].links)


@given(seeds, st.lists(st.integers(0, 25), max_size=5))
def test_only_the_total_of_sweeps_matters(seed, calls):
    field = small(seed=seed, L=2, sweeps=0)
    for sweeps in calls:
        field.update(sweeps)
        field.plaquette()
    assert np.array_equal(field.links, small(seed=seed, L=2, sweeps=sum(calls)).links)


@pytest.mark.parametrize("L", [2, 3, 4, 6])
def test_over_relaxation_moves_every_link_and_keeps_the_action(L):
    field = small(L=L, T=3, precision="double", sweeps=6)
    before, plaquette = field.links, field.plaquette()
    field.update(sweeps=4)
    assert abs(field.links - before).max(axis=(-2, -1)).min() > 1e-3
    assert field.plaquette() == pytest.approx(plaquette, abs=1e-12)
    field.update(sweeps=1)
    assert abs(field.plaquette() - plaquette) > 1e-6


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda f: pickle.loads(pickle.dumps(f))])
def test_a_copy_continues_the_same_chain_on_its_own(duplicate):
    field, never_read = small(), small()
    twin = duplicate(field)
    for each in field, twin, never_read:
        each.update(sweeps=70)
    assert np.array_equal(field.links, twin.links)
    assert np.array_equal(field.links, never_read.links)


def test_a_field_shares_no_array_with_its_user():
    given_links = random_links((2, 2, 2, 2), 1)
    field = GaugeField(given_links, beta=5.7, seed=1, precision="double")
    given_links[...] = 0
    before, plaquette = field.links, field.plaquette()
    field.update(sweeps=1)
    assert np.array_equal(before, random_links((2, 2, 2, 2), 1))
    assert field.plaquette() > plaquette + 0.1
    with pytest.raises(ValueError, match="read-only"):
        field.links[0] = 0


def test_the_repr_names_the_lattice_and_the_chain():
    assert repr(small(T=6)) == "<GaugeField SU(3), 4x4x4x6, beta=5.7, seed=1>"
    assert repr(small().smeared()) == "<GaugeField SU(3), 4x4x4x4, no beta>"


def singular_field():
    """The staples of each x link cancel the link itself."""
    links = np.tile(np.eye(3), (1, 2, 2, 2, 4, 1, 1))
    links[:, 0, :, :, 2:] = np.diag([1, -1, -1])
    return GaugeField(links)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: small().wilson_loop("+x+y-x"), r"not closed: it ends at \(x, y, z, t\) = \(0, 1, 0, 0\)"),
        (lambda: small(T=6).wilson_loop("+t" * 4), "not closed"),
        (lambda: small().wilson_loop("+x+w-x-w"), "'\\+w' is not a step"),
        (lambda: small().wilson_loop("+x-x-"), "'-' is not a step"),
        (lambda: small().wilson_loop(" "), "no steps"),
        (lambda: small().wilson_loop([1, 2, -1, -2]), "a string of steps"),
        (lambda: small().polyakov_line(0), "axis must be one of"),
        (lambda: GaugeField(np.eye(3)), r"the shape \(T, X, Y, Z, 4, N, N\), not \(3, 3\)"),
        (lambda: GaugeField(np.zeros((0, 2, 2, 2, 4, 3, 3))), "the shape"),
        (lambda: GaugeField("field.nersc"), "an array of numbers"),
        (lambda: GaugeField(1.01 * small().links), "not in SU"),
        (lambda: GaugeField(-small().links), "not in SU"),
        (lambda: GaugeField(np.nan * small().links), "not finite"),
        (lambda: GaugeField(small().links).update(), "no beta"),
        (lambda: small().smeared().update(), "no beta"),
        (lambda: GaugeField(random_links((2, 2, 2, 4), 1), beta=5.7).update(), "not 2x2x4x2"),
        (lambda: GaugeField(random_links((1, 2, 2, 2), 1), beta=5.7).update(), "not 2x2x2x1"),
        (lambda: GaugeField.thermalised(L=4, T=4), "give beta"),
        *[(lambda beta=beta: small(beta=beta), "beta must be") for beta in (0, -1, np.nan, np.inf, "5.7")],
        *[(lambda L=L: small(L=L), "L must be a whole number from 2 up") for L in (1, 4.5, "4", True)],
        (lambda: small(L=10_000), "of memory"),
        *[(lambda N=N: small(colours=N), "colours must be 2, 3 or 4") for N in (5, 2.5, "2")],
        (lambda: small(seed=-1), "seed must be"),
        (lambda: small(start="warm"), "start must be one of"),
        (lambda: small(precision="half"), "precision must be one of"),
        (lambda: small().update(sweeps=-1), "sweeps must be"),
        (lambda: small().smeared(steps=2**40), "steps must be below"),
        (lambda: small().smeared(alpha=1.5), "alpha must be"),
        (lambda: singular_field().smeared(), "no nearest"),
        (lambda: GaugeField.read("no such file"), "no such file"),
        (lambda: small().write("field", "hdf5"), "hdf5"),
    ],
)
def test_bad_input_raises_one_clear_error(action, message):
    with pytest.raises(GlueballError, match=message):
        action()
