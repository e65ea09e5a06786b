"""A field's flow, clover and operators. Their agreement with a run's is tested with the methods."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball import GaugeField, GlueballError
from glueball._sampling.flowing import intervals_ending_at, intervals_to


@pytest.fixture(scope="module")
def field():
    return GaugeField.thermalised(beta=5.7, L=4, T=3, seed=1, sweeps=10)


@given(st.floats(0, 30), st.floats(0.02, 0.15))
def test_the_steps_are_a_runs_and_end_at_the_time(time, step):
    sizes, usual = (np.concatenate(steps(time, step)) for steps in (intervals_ending_at, intervals_to))
    assert sizes.sum() == pytest.approx(time, abs=1e-9)
    assert np.array_equal(sizes[:-1], usual[: len(sizes)][:-1])
    assert np.all((sizes > 0) & (sizes <= step))


def test_flows_add_up_and_leave_the_field_alone(field):
    before = field.links.copy()
    once, twice = field.flowed(0.43, step=0.02), field.flowed(0.2, step=0.02).flowed(0.23, step=0.02)
    np.testing.assert_allclose(once.links, twice.links, atol=2e-3)
    assert once.energy_density() == pytest.approx(twice.energy_density(), rel=1e-4)
    assert once.energy_density() < field.flowed(0.42).energy_density() < field.energy_density()
    np.testing.assert_allclose(field.flowed(0).links, before, atol=1e-5)
    assert np.array_equal(field.links, before) and once.beta is None


def test_a_long_flow_stays_in_the_group(field):
    links = field.flowed(100).links
    assert abs(links @ links.conj().swapaxes(-1, -2) - np.eye(3)).max() < 1e-6


def test_the_simplest_scalar_is_the_sum_of_the_spatial_plaquettes(field):
    labels, values = field.operators("0++", smearing=0)
    assert labels[0] == "plaquette #1, smearing 0" and values.shape == (3, len(labels), 1)
    traces = sum(3 * field.wilson_loop(f"+{i}+{j}-{i}-{j}") for i, j in ("xy", "xz", "yz"))
    assert values[:, 0, 0].mean() == pytest.approx(np.sqrt(2 / 3 * 4**3) * traces, rel=1e-5)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda field: field.flowed(-1), "flow time must be from 0"),
        (lambda field: field.flowed(np.nan), "flow time must be from 0"),
        (lambda field: field.flowed("1"), "time must be a number"),
        (lambda field: field.flowed(1, step=0.2), "step must be from"),
        (lambda field: field.operators("2++"), "one irrep"),
        (lambda field: field.operators(["A1++"]), "a sector is a text"),
        (lambda field: field.operators("A1++", smearing=[1.5]), "smearing must be a whole number"),
        (lambda field: field.operators("A1++", loops=[3]), "loops are strings"),
        (lambda field: field.operators("A1++", loops="+x+y"), "not closed"),
        (lambda field: GaugeField(field.links[:, :2]).flowed(1), r"need an L\^3 x T"),
        (lambda field: GaugeField(field.links[:1]).topological_charge(), r"need an L\^3 x T"),
        (lambda field: GaugeField(field.links[:, :2]).operators("A1++"), r"need an L\^3 x T"),
    ],
)
def test_bad_arguments_are_named(field, call, cause):
    with pytest.raises(GlueballError, match=cause):
        call(field)
