"""The fits across lattices and the mass-gap verdicts, on ratios with known values and errors."""

import math
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyerrors import Obs, cov_Obs

from glueball._action import Wilson
from glueball._fits.anisotropy import Anisotropy
from glueball._fits.scale import Scale
from glueball._methods.ratios.analysis.comparison import compare_methods
from glueball._methods.ratios.analysis.mass_gap import find_mass_gaps
from glueball._methods.ratios.analysis.ratios import analyse_ratio
from glueball._methods.ratios.analysis.replicas import Replicas
from glueball._methods.ratios.analysis.spectrum import fit_dispersions, fit_sectors, longest_resolved
from glueball._methods.ratios.analysis.verdicts import mass_gap_statements
from glueball._runs.parsing import load_run_file
from glueball._states.level import Level
from glueball._statistics.linear import analysed
from glueball._symmetry.group import SymmetryGroup
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.theory import YangMills

MOVING, ORTHOGONAL, SINGLETS = "p=1,0,0 C=+", "p=0,0,0 except A1++", "A1 | A2 except A1++"
COUNT = 400


def noise(name):
    values = np.random.default_rng(list(name.encode())).normal(size=COUNT)
    return (values - values.mean()) / values.std() * math.sqrt(COUNT)


class Samples:
    configs = range(COUNT)
    tuning = SimpleNamespace(estimator="annealing")

    def __init__(self, values):
        self.values = values

    def plain(self, sector):
        return self.values

    def expansion(self, sector):
        return None

    def channel_ratio(self, vacuum):
        return np.ones(COUNT)


def measured(name, T, value, error, L=8, colours=3):
    sector = parse_sector(name, YangMills(Wilson(5.7, colours), L).group)
    replica = f"{name.replace('|', '')} {L} {T}"
    samples = {replica: Samples(value + error * noise(replica))}
    return sector, analyse_ratio(Replicas(L, T, sector, samples), "vacuum", Scale())


def moving(T, multiplicity=1, n=1, L=8, name="p={},0,0 C=+", precision=0.03):
    """A state of mass 1."""
    value = multiplicity * math.exp(-T * math.hypot(1, 2 * math.pi * n / L))
    return measured(name.format(n), T, value, precision * value, L)


def gaps(*ratios, colours=3):
    return find_mass_gaps(
        ratios, fit_sectors(ratios, None, Scale()), YangMills(Wilson(5.7, colours), 8).group, Scale()
    )


def test_the_papers_numbers_identify_the_state_but_not_the_gap():
    [gap] = gaps(measured(MOVING, 12, 4.3e-7, 1.7e-7), measured(SINGLETS, 6, 2.6e-4, 2.6e-4))
    assert (gap.verdict, gap.restricted, gap.multiplicity_measured) == ("heavier", True, False)
    assert gap.expected.value == pytest.approx(math.exp(-6 * 0.9356), rel=0.01)
    conclusion = mass_gap_statements(gap)[-1]
    assert "the multiplicity is 1" in conclusion
    assert "mass gap is not shown" in conclusion


@pytest.mark.parametrize(
    ("value", "error", "verdict"),
    [
        (0.1, 0.1, "heavier"),
        (0.1, 1, "undecided"),
        (1, 0.01, "undecided"),
        (-3, 1, "undecided"),
        (3, 0.1, "excess"),
    ],
)
def test_verdicts(value, error, verdict):
    [gap] = gaps(moving(4), moving(6), measured(ORTHOGONAL, 6, value * math.exp(-6), error * math.exp(-6)))
    assert (gap.verdict, gap.restricted, gap.multiplicity_measured) == (verdict, False, True)
    assert mass_gap_statements(gap)[-1].startswith("Established") == (verdict == "heavier")


def test_a_triplet_voids_the_restriction():
    [gap] = gaps(moving(4, 3), moving(6, 3), measured(SINGLETS, 6, 0, 1e-6))
    assert (gap.verdict, gap.mass.value) == ("multiplet", pytest.approx(1))
    assert gap.expected.value == pytest.approx(3 * math.exp(-6))
    assert "needs multiplicity 1" in mass_gap_statements(gap)[-1]


@pytest.mark.parametrize(("value", "error"), [(1e-4, 1e-4), (0.05, 0.001), (0.007, 0.002)])
def test_nothing_is_claimed_without_a_mass(value, error):
    [gap] = gaps(measured(MOVING, 6, value, error), measured(ORTHOGONAL, 6, 0, 1e-9))
    assert (gap.verdict, gap.mass) == ("no mass", None)
    assert mass_gap_statements(gap)[-1].startswith("Not established")


@settings(max_examples=10, deadline=None)
@given(st.permutations(["A2", "A1+-", "A1 P=-"]))
def test_the_restriction_is_known_by_its_states(parts):
    [gap] = gaps(moving(6), measured(" | ".join(parts), 6, 0, 1e-5))
    assert gap.restricted
    assert gaps(moving(6), measured(" | ".join(parts[1:]), 6, 0, 1e-5)) == []


def test_other_sectors_and_volumes_are_no_first_step():
    others = [moving(6, name="p={},0,0 C=-"), moving(6, name="p={},0,0"), moving(6, L=10)]
    assert gaps(*others, measured(ORTHOGONAL, 6, 0, 1e-5)) == []


def test_the_example_has_both_steps():
    parameters, _ = load_run_file(Path(__file__).parents[4] / "examples" / "mass-gap.toml")
    found = gaps(*(measured(name, 4, 1e-3, 1e-4, L=4) for name in parameters.ratios.sectors))
    assert [gap.restricted for gap in found] == [False, True]


def test_the_dispersion_joins_momenta_and_volumes_at_the_longest_T():
    ratios = [moving(2, 5), moving(6), moving(6, n=2), moving(4, L=10), moving(6, name="p={},0,0 C=-")]
    [dispersion] = fit_dispersions(ratios, None, Scale())
    assert [(ratio.L, ratio.T) for ratio in dispersion.ratios] == [(8, 6), (8, 6), (10, 4)]
    assert (dispersion.fit.fixed.mass.value, dispersion.fit.free.slope.value) == pytest.approx((1, 1))
    assert len(fit_dispersions(ratios, 5, Scale())[0].ratios) == 2


def test_flux_sectors_are_not_joined_across_volumes():
    assert fit_dispersions([moving(6, L=L, name="p={},0,0 e=1,0,0") for L in (8, 10)], None, Scale()) == []


def test_a_later_bound_overrules_an_energy():
    short, weak, strong = (measured(MOVING, *row)[1] for row in [(2, 0.3, 0.01), (4, 0, 0.1), (6, 0, 1e-4)])
    assert longest_resolved([short, weak]) is short
    assert longest_resolved([short, weak, strong]) is strong


def test_the_multiplicity_carries_the_errors_of_both_methods():
    sector, ratio = measured(MOVING, 4, 2 * math.exp(-6), 0.2 * math.exp(-6))
    energy = analysed(Obs([1.5 + 0.05 * noise("standard")], ["standard"]))
    level = Level(8, 16, MOVING, False, 0, (energy,), 1, True, energy, None, None, None, action=Wilson(5.7))
    [pair] = compare_methods([(sector, ratio)], [(sector, level)], Scale())
    relative = math.hypot(ratio.over_vacuum.dvalue / ratio.over_vacuum.value, 4 * energy.dvalue)
    assert (pair.multiplicity.value, pair.multiplicity.dvalue) == pytest.approx((2, 2 * relative))


@pytest.mark.parametrize(
    ("name", "irreps", "is_allowed_for"),
    [
        (MOVING, ["E++", "T2++"], True),
        (MOVING, ["T2++"], True),
        (MOVING, [], False),
        ("p=1,0,0 C=-", ["E++"], False),
    ],
)
def test_the_tensor_glueball_is_taken_out_of_the_moving_scalars_count(name, irreps, is_allowed_for):
    def level(name, value):
        energy = analysed(Obs([value + 0.01 * noise(name)], [name]))
        row = Level(8, 16, name, False, 0, (energy,), 1, True, energy, None, None, None, action=Wilson(5.7))
        return parse_sector(name, SymmetryGroup(8, 3)), row

    tensor = 5 * math.exp(-6 * (math.hypot(1.5, math.pi / 4) - 1.2))
    ratio = measured(name, 6, (1 + tensor) * math.exp(-6 * 1.2), 1e-5)
    levels = [level(name, 1.2), *(level(irrep, 1.5) for irrep in irreps)]
    [pair] = compare_methods([ratio], levels, Scale(Wilson(5.7)))
    assert pair.multiplicity.value == pytest.approx(1 if is_allowed_for else 1 + tensor)
    assert (pair.tensor is not None) == is_allowed_for


def test_su2_finds_its_gap_without_naming_charge_conjugation():
    value = math.exp(-6 * math.hypot(1, 2 * math.pi / 8))
    first = measured("p=1,0,0", 6, value, 0.03 * value, colours=2)
    (gap,) = gaps(first, measured("p=0,0,0 except A1+", 6, 1e-4, 1e-4, colours=2), colours=2)
    assert (gap.verdict, gap.restricted, gap.mass.value) == ("heavier", False, pytest.approx(1))
    text = " ".join(mass_gap_statements(gap))
    assert "M is the A1+ mass and the mass gap" in text
    assert "C=" not in text


@pytest.mark.parametrize(("bound", "verdict"), [(1.02, "heavier"), (1.3, "undecided")])
def test_an_upper_bound_decides_what_a_noisy_mass_cannot(bound, verdict):
    """The orthogonal sector weighs as much as a state of mass 1.15."""
    (sector, ratio), orthogonal = moving(4, precision=0.3), measured(ORTHOGONAL, 6, math.exp(-6.9), 1e-4)
    assert gaps((sector, ratio), orthogonal)[0].verdict == "undecided"
    energy = analysed(Obs([math.hypot(bound, math.pi / 4) + 0.005 * noise("bound")], ["bound"]))
    [gap] = gaps((sector, replace(ratio, upper_bound=energy)), orthogonal)
    assert (gap.verdict, gap.mass_below.value) == (verdict, pytest.approx(bound))


def test_a_box_that_is_deconfined_in_space_is_joined_to_no_other():
    ratios = [moving(6, L=4), moving(6, L=8), moving(6, L=10)]
    assert [
        [ratio.L for ratio in one.ratios] for one in fit_dispersions(ratios, None, Scale(Wilson(5.7)))
    ] == [[8, 10]]


def test_on_an_anisotropic_lattice_every_mass_needs_the_measured_anisotropy():
    action, energies = Wilson(5.7, xi=2), {n: math.hypot(0.4, 2 * math.pi * n / 8 / 2.5) for n in (1, 2)}
    values = {(n, T): math.exp(-T * energy) for n, energy in energies.items() for T in (12, 16)}
    ratios = [measured(f"p={n},0,0 C=+", T, value, 1e-4 * value) for (n, T), value in values.items()]
    ratios.append(measured(SINGLETS, 12, 0, 1e-6))

    def results(scale):
        fits = fit_sectors(ratios, None, scale)
        (gap,) = find_mass_gaps(ratios, fits, YangMills(action, 8).group, scale)
        return fits[0].series.best.mass, gap, fit_dispersions(ratios, None, scale)

    mass, gap, dispersions = results(Scale(action))
    assert mass is None and not dispersions and "needs the true anisotropy" in mass_gap_statements(gap)[0]
    xi = Anisotropy(action, 8, 16, "flux loop", cov_Obs(2.5, 0.04**2, "xi"), 0.03)
    mass, gap, (dispersion,) = results(Scale(action, anisotropy=xi))
    error = (energies[1] ** 2 - 0.16) / 0.4 * 0.05 / 2.5
    for one in mass, gap.mass:
        assert (one.value, one.dvalue) == pytest.approx((0.4, error), rel=1e-3)
    assert dispersion.fit.fixed.mass.dvalue > error and gap.verdict == "heavier"
