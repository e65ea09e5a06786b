import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

from glueball._action import FreeScalar, Wilson
from glueball._methods.ratios.estimators.hopping import mean_chance
from glueball._methods.ratios.hopping.chain import hop_slabs
from glueball._methods.ratios.hopping.moves import move_law
from glueball._methods.ratios.sampling.family import families
from glueball._sampling.slabs import tiles
from glueball._sampling.streams import Stream
from glueball._sampling.thermalise import thermalised
from glueball._symmetry.group import SymmetryGroup, element
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge import annealing
from glueball._theories.gauge.theory import YangMills
from glueball._theories.scalar.theory import ScalarField

SECTORS = ["p=1,0,0 C=+", "p=0,1,0 e=1,0,0", "e=1,1,0", "T1+-", "E++ p=any", "A1 | A2 except A1++", "P=-"]


def family_of(name, group):
    return families(group, parse_sector(name, group).channels, turned=True)[0]


@given(st.sampled_from(SECTORS), st.integers(2, 5), st.sampled_from([3, 4]), st.integers(0, 2**32))
def test_a_move_is_as_likely_as_its_inverse_and_shows_every_channel(name, L, centre, seed):
    group = SymmetryGroup(L, centre)
    family = family_of(name, group)
    law = move_law(family)
    moves = law.draw(3000, np.random.default_rng(seed))
    assert not np.delete(moves, family.indices, axis=1).any()
    inverses = group.inverse(moves)
    for index in family.indices:
        counts = [np.bincount(h[:, index], minlength=group.orders[index]) for h in (moves, inverses)]
        assert (np.abs(counts[0] - counts[1]) <= 5 * np.sqrt(counts[0] + counts[1])).all()
    for target in family.targets:
        mean = np.tensordot(law.probabilities, target.matrices(group, law.seen), axes=1)
        assert np.allclose(mean, (1 - law.contrast(target) / 2) * np.eye(target.dimension))
        assert np.abs(target.matrices(group, moves).mean(axis=0) - mean).max() < 0.08
        assert law.contrast(target) > 2


def test_the_moves_of_a_momentum_are_near_half_a_wavelength_but_vary():
    family = family_of("p=1,0,0 C=+", SymmetryGroup(8, 3))
    shifts = move_law(family).draw(2000, np.random.default_rng(1))[:, :3]
    assert 0.4 < np.mean(shifts == 4) < 0.7
    assert np.mean(np.abs(shifts - 4) <= 1) > 0.95


def test_a_chain_gives_the_sectors_kernel_over_the_vacuum_sectors(exact_weights):
    """The slabs start on images that are drawn by their exact weights."""
    theory, rng, count = ScalarField(FreeScalar(0.8, 0.3), 3), np.random.default_rng(3), 4000
    family = family_of("p=1,0,0 C=-", theory.group)
    images = theory.group.subgroup(family.indices)
    slabs = (0.8 * rng.normal(size=(1, 3, 3, 3, 3))).repeat(len(images), axis=0)
    f = exact_weights(theory, images, slabs[0])
    slabs[:, 2:] = theory.act(images, slabs[:, 2:])
    channel = family.channels[1]
    exact = np.average(family.matrices(channel, images), axis=0, weights=f)

    starts = rng.choice(len(images), count, p=f / f.sum())
    slabs = slabs[starts]
    theory.update(slabs, 1, rng, slab=True)
    hopped = hop_slabs(theory, family, slabs, 8, 20, 0.3, Stream(4))
    estimates = hopped.ratios[channel] @ family.matrices(channel, images[starts])
    error = estimates.std(axis=0) / np.sqrt(count)
    assert (np.abs(estimates.mean(axis=0) - exact) < 3.5 * error).all()
    assert error.max() < 0.06 * np.abs(exact).max()
    assert 0.1 < hopped.acceptance.mean() < 0.7


@pytest.mark.slow
@pytest.mark.parametrize(("colours", "beta", "steps"), [(3, 5.0, 16), (4, 9.0, 24)])
def test_hops_of_links_obey_the_fluctuation_theorem(colours, beta, steps):
    """Above a real bottom, the way to the conjugate top is the way back, so P(-x) = e^x P(x)."""
    theory, rng, count = YangMills(Wilson(beta, colours), 2), np.random.default_rng(5), 2000
    slabs = tiles(thermalised(theory, 4, count, 10, rng), [2], 2)
    slabs[:, 0, ..., 1:, :, :] = np.eye(colours)
    theory.update(slabs, 30, rng, slab=True)
    x = theory.hop(slabs, slabs[:, -1:].conj(), steps, rng)
    balance = x * expit(x)
    error = balance.std() / np.sqrt(count)
    assert abs(balance.mean()) < 3.5 * error < -0.1 * x.mean()
    assert expit(x).mean() == pytest.approx(mean_chance(-2 * x.mean()), rel=0.12)


def test_a_hop_changes_the_gauge_but_not_the_action(monkeypatch):
    monkeypatch.setattr(annealing, "sweep_flags", lambda sweeps, _: np.zeros(sweeps, np.uint8))
    theory, rng = YangMills(Wilson(5.7), 3, "double"), np.random.default_rng(6)
    slabs = tiles(thermalised(theory, 4, 8, 10, rng), [2], 2)
    targets = theory.act(np.tile(element(mx=1, nuy=1), (8, 1)), slabs[:, -1:])
    before = sum(part.sum(axis=1) for part in theory.actions(slabs))
    logs = theory.hop(slabs, targets, 6, rng)
    assert np.allclose(logs, before - sum(part.sum(axis=1) for part in theory.actions(slabs)), atol=1e-8)
    assert np.abs(logs).min() > 0.1
    assert np.abs(slabs[:, -1:] - targets)[..., 1:, :, :].max(axis=(1, 2, 3, 4, 5, 6, 7)).min() > 0.5
