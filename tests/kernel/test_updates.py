import itertools

import numpy as np
import pytest
from scipy import stats

from glueball import GlueballError
from glueball._action import Improved, Wilson
from glueball._device.links import dagger, random_matrices
from glueball._kernel import HEAT_BATH, REUNITARISE, instruction_sets, kernel
from glueball._kernel.lanes import into_lanes
from glueball._sampling.thermalise import thermalised
from glueball._theories.gauge.theory import YangMills

ROUNDING = {"single": 3e-6, "double": 1e-13}


def sweep(links, flags, rng, beta=5.7, slab=False):
    kernel().update(
        links, slab, Wilson(beta, links.shape[-1]).weights, np.array(flags, np.uint8), *into_lanes(links, rng)
    )


def numpy_plaquette(links):
    def ahead(mu, nu):
        return links[..., mu, :, :] @ np.roll(links[..., nu, :, :], -1, axis=1 + mu)

    traces = [(ahead(mu, nu) * ahead(nu, mu).conj()).real for mu in range(4) for nu in range(mu)]
    return links.shape[-1] * np.mean(traces, axis=(0, *range(2, 8)), dtype=float)


def one_link_samples(staple, beta, dtype, count, rng):
    """A slab whose boundaries are zero but for one link holds one plaquette: Re tr(W staple), W free."""
    slabs = np.zeros((count, 2, 2, 2, 2, 4, *staple.shape), dtype)
    slabs[:, 0, ..., 0, :, :] = slabs[:, 0, 0, 0, 0, 1] = np.eye(len(staple))
    slabs[:, 1, 0, 0, 0, 1] = staple
    sweep(slabs, [HEAT_BATH] * 12, rng, beta, slab=True)
    return dagger(slabs[:, 0, 1, 0, 0, 0]) @ slabs[:, 0, 0, 0, 0, 0]


def one_plaquette(colours, beta):
    """Re tr W and its weight by Weyl's integration formula, on a grid of all eigenvalue angles but one."""
    points = {2: 4000, 3: 300, 4: 40}[colours]
    # Unlike offsets keep the permutations of a point off the grid, so that the traces lie closer.
    axes = [2 * np.pi / points * (np.arange(points) + 0.27 * n) for n in range(1, colours)]
    angles = [grid.ravel() for grid in np.meshgrid(*axes)]
    angles.append(-sum(angles))
    trace = np.cos(angles).sum(axis=0)
    haar = np.prod([np.sin((a - b) / 2) ** 2 for a, b in itertools.combinations(angles, 2)], axis=0)
    return trace, haar * np.exp(beta / colours * trace)


@pytest.mark.parametrize(
    ("colours", "beta"), [(2, 0.3), (2, 1.5), (2, 15.0), (3, 0.5), (3, 3.0), (3, 30.0), (4, 4.0), (4, 30.0)]
)
def test_the_heat_bath_samples_the_exact_one_link_distribution(instruction_set, precision, colours, beta):
    rng = np.random.default_rng(1)
    staple = random_matrices((), colours, rng)
    links = one_link_samples(staple, beta, YangMills(Wilson(beta), 2, precision).dtype, 6000, rng)
    trace, weight = one_plaquette(colours, beta)
    order = trace.argsort()
    sampled = np.einsum("rij,ji->r", links, staple).real
    test = stats.kstest(sampled, lambda x: np.interp(x, trace[order], weight[order].cumsum() / weight.sum()))
    assert test.pvalue > 1e-4


def test_the_heat_bath_follows_a_staple_that_is_not_unitary(colours, beta):
    rng = np.random.default_rng(2)
    staple = 0.4 * random_matrices((4,), colours, rng).sum(axis=0)
    haar = random_matrices((100_000,), colours, rng)
    weights = np.exp(beta / colours * np.einsum("rij,ji->r", haar, staple).real)
    exact = np.average(haar, axis=0, weights=weights)
    assert np.abs(exact).max() > 0.2
    sampled = one_link_samples(staple, beta, np.complex64, 12_000, rng)
    assert np.allclose(sampled.mean(axis=0), exact, atol=0.04)


@pytest.mark.parametrize(("L", "T"), [(2, 2), (3, 2), (2, 5), (3, 3), (4, 4)])
def test_overrelaxation_keeps_the_action_and_moves_every_link(
    instruction_set, precision, colours, beta, L, T
):
    rng = np.random.default_rng(3)
    theory = YangMills(Wilson(beta, colours), L, precision)
    before = thermalised(theory, T, 3, 10, rng)
    after = before.copy()
    sweep(after, [0], rng)
    assert np.allclose(numpy_plaquette(after), numpy_plaquette(before), rtol=0, atol=ROUNDING[precision])
    assert np.allclose(theory.plaquette(after), numpy_plaquette(after), rtol=0, atol=ROUNDING[precision])
    distances = np.linalg.norm(after - before, axis=(-2, -1))
    assert distances.min() > 0.01
    assert distances.mean() > 0.5


def test_reunitarisation_restores_the_group(instruction_set, precision, colours, beta):
    rng = np.random.default_rng(4)
    theory = YangMills(Wilson(beta, colours), 2, precision)
    links = thermalised(theory, 3, 2, 5, rng)
    links += 1e-3 * rng.normal(size=links.shape)
    sweep(links, [REUNITARISE], rng)
    assert np.allclose(links @ dagger(links), np.eye(colours), rtol=0, atol=ROUNDING[precision] / 10)
    assert np.allclose(np.linalg.det(links), 1, rtol=0, atol=ROUNDING[precision] / 5)


@pytest.mark.parametrize(("L", "thickness"), [(2, 1), (3, 2), (4, 3)])
def test_a_slab_update_moves_all_but_the_boundaries(L, thickness):
    rng = np.random.default_rng(5)
    theory = YangMills(Wilson(5.7), L)
    before = thermalised(theory, thickness + 1, 2, 5, rng)
    after = before.copy()
    theory.update(after, 2, rng, slab=True)
    free = np.ones(before.shape[:-2], bool)
    free[:, -1] = free[:, 0, ..., 1:] = False
    assert ((after != before).any(axis=(-2, -1)) == free).all()


def test_a_replica_does_not_depend_on_its_lane_or_on_the_instruction_set(monkeypatch, colours, beta):
    rng = np.random.default_rng(6)
    start = thermalised(YangMills(Wilson(beta, colours), 3, "double"), 2, 19, 5, rng)
    (seeds, cuts), flags = into_lanes(start, rng), np.array([HEAT_BATH, 0, HEAT_BATH | REUNITARISE], np.uint8)
    together = start.copy()
    kernel().update(together, False, Wilson(beta, colours).weights, flags, seeds, cuts)
    for name in instruction_sets():
        monkeypatch.setenv("GLUEBALL_ISA", name)
        alone = start[17:18].copy()
        kernel().update(alone, False, Wilson(beta, colours).weights, flags, seeds[17:18], cuts)
        assert np.allclose(alone, together[17], rtol=0, atol=1e-9)


def test_a_resident_field_takes_the_same_sweep(instruction_set, colours, beta):
    """Its class is registered by whichever instruction set was loaded first."""
    rng = np.random.default_rng(11)
    links = thermalised(YangMills(Wilson(beta, colours), 2), 2, 2, 2, rng)
    lanes, stored = into_lanes(links, rng), np.empty_like(links)
    resident = kernel().ResidentSingle(links, Wilson(beta, colours).weights, *lanes)
    resident.sweep(HEAT_BATH, lanes[0])
    resident.store(stored)
    kernel().update(links, False, Wilson(beta, colours).weights, np.array([HEAT_BATH], np.uint8), *lanes)
    assert (stored == links).all()


def test_streams_differ_between_replicas():
    rng = np.random.default_rng(7)
    theory = YangMills(Wilson(5.7), 2)
    links = theory.start(np.zeros(40, bool), 2, rng)
    theory.update(links, 1, rng)
    assert len(set(theory.plaquette(links))) == 40


@pytest.mark.parametrize(
    ("theory", "chains", "published"),
    [(YangMills(Wilson(5.7), 8), 4, 0.5492), (YangMills(Wilson(2.2986, 2), 12), 1, 0.6018)],
    ids=["SU3", "SU2"],
)
def test_the_plaquette_has_its_published_value(theory, chains, published):
    rng = np.random.default_rng(8)
    links = thermalised(theory, theory.L, chains, 120, rng)
    samples = []
    for _ in range(10):
        theory.update(links, 10, rng)
        samples.append(theory.plaquette(links))
    # The error is 0.0005, and a change of beta by 1% moves the plaquette by 0.011, or by 0.007 in SU(2).
    assert np.mean(samples) == pytest.approx(published, abs=0.0025)


@pytest.mark.parametrize(
    ("theory", "T", "published"),
    [
        (YangMills(Improved(2.4, xi=3, u_s=0.421**0.25), 6), 18, (0.42023, 0.73969)),
        (YangMills(Wilson(5.8, xi=1.6740128), 8), 8, (0.462779, 0.688919)),
    ],
    ids=["improved", "Wilson"],
)
def test_anisotropic_plaquettes_have_the_values_of_other_programs(theory, T, published):
    rng = np.random.default_rng(10)
    links, samples = thermalised(theory, T, 2, 100, rng), []
    for _ in range(20):
        theory.update(links, 5, rng)
        samples.append(theory.plaquettes(links))
    # The errors are below 0.001, and a change of beta by 1% moves the spatial plaquette by 0.006 or more.
    assert np.mean(samples, axis=(0, 1)) == pytest.approx(published, abs=0.003)


@pytest.mark.parametrize(("colours", "beta", "rounds"), [(2, 0.95, 250), (3, 3.3, 40), (4, 6.4, 25)])
def test_the_plaquette_follows_the_strong_coupling_series(colours, beta, rounds):
    trace, weight = one_plaquette(colours, beta)
    u = np.average(trace / colours, weights=weight)
    slope = np.average((trace / colours - u) ** 2, weights=weight)
    # For each plaquette there are 2/3 of a cube and 6 double cubes. Their surfaces add N² u^area to ln Z,
    # once for each orientation, and the plaquette is the derivative by beta. What follows is near 1e-4.
    orientations = 1 if colours == 2 else 2
    series = u + orientations * colours**2 * slope * (4 * u**5 + 60 * u**9)

    rng, theory = np.random.default_rng(9), YangMills(Wilson(beta, colours), 4)
    links = thermalised(theory, 4, 32, 15, rng)
    means = np.zeros(len(links))
    for _ in range(rounds):
        sweep(links, [HEAT_BATH, 0], rng, beta)
        means += theory.plaquette(links) / rounds
    assert abs(means.mean() - series) < 4 * stats.sem(means) < (series - u) / 2


def test_an_instruction_set_that_is_not_there_is_refused(monkeypatch):
    monkeypatch.setenv("GLUEBALL_ISA", "sve")
    with pytest.raises(GlueballError, match="portable"):
        kernel()
