import numpy as np
import pytest
from scipy import stats

from glueball import GlueballError
from glueball._kernel import HEAT_BATH, REUNITARISE, instruction_sets, kernel
from glueball._kernel.lanes import into_lanes
from glueball._sampling.thermalise import thermalised
from glueball._theories.gauge.symmetry import dagger, random_matrices
from glueball._theories.gauge.theory import YangMills

ROUNDING = {"single": 3e-6, "double": 1e-13}


def sweep(links, flags, rng, beta=5.7, slab=False):
    kernel().update(links, slab, beta, np.array(flags, np.uint8), *into_lanes(links, rng))


def numpy_plaquette(links):
    def ahead(mu, nu):
        return links[..., mu, :, :] @ np.roll(links[..., nu, :, :], -1, axis=1 + mu)

    traces = [(ahead(mu, nu) * ahead(nu, mu).conj()).real for mu in range(4) for nu in range(mu)]
    return 3 * np.mean(traces, axis=(0, *range(2, 8)), dtype=float)


def one_link_samples(staple, beta, dtype, count, rng):
    """A slab whose boundaries are zero but for one link holds one plaquette: Re tr(W staple), W free."""
    slabs = np.zeros((count, 2, 2, 2, 2, 4, 3, 3), dtype)
    slabs[:, 0, ..., 0, :, :] = slabs[:, 0, 0, 0, 0, 1] = np.eye(3)
    slabs[:, 1, 0, 0, 0, 1] = staple
    sweep(slabs, [HEAT_BATH] * 12, rng, beta, slab=True)
    return dagger(slabs[:, 0, 1, 0, 0, 0]) @ slabs[:, 0, 0, 0, 0, 0]


@pytest.mark.parametrize("beta", [0.5, 3.0, 30.0])
def test_the_heat_bath_samples_the_exact_one_link_distribution(instruction_set, precision, beta):
    rng = np.random.default_rng(1)
    staple = random_matrices((), 3, rng)
    links = one_link_samples(staple, beta, YangMills(beta, 2, precision).dtype, 6000, rng)
    # Weyl's integration formula, on a grid of two of the three eigenvalue angles.
    a, b = np.meshgrid(*[np.linspace(-np.pi, np.pi, 400, endpoint=False)] * 2)
    trace = (np.cos(a) + np.cos(b) + np.cos(a + b)).ravel()
    weight = (np.sin((a - b) / 2) * np.sin(a + b / 2) * np.sin(a / 2 + b)).ravel() ** 2 * np.exp(
        beta / 3 * trace
    )
    order = trace.argsort()
    sampled = np.einsum("rij,ji->r", links, staple).real
    test = stats.kstest(sampled, lambda x: np.interp(x, trace[order], weight[order].cumsum() / weight.sum()))
    assert test.pvalue > 1e-4


def test_the_heat_bath_follows_a_staple_that_is_not_unitary():
    rng = np.random.default_rng(2)
    staple = rng.normal(size=(3, 6)).view(complex) / 2
    haar = random_matrices((200_000,), 3, rng)
    exact = np.average(haar, axis=0, weights=np.exp(5.7 / 3 * np.einsum("rij,ji->r", haar, staple).real))
    assert np.abs(exact).max() > 0.2
    assert np.allclose(
        one_link_samples(staple, 5.7, np.complex64, 20_000, rng).mean(axis=0), exact, atol=0.02
    )


@pytest.mark.parametrize(("L", "T"), [(2, 2), (3, 2), (2, 5), (3, 3), (4, 4)])
def test_overrelaxation_keeps_the_action_and_moves_every_link(instruction_set, precision, L, T):
    rng = np.random.default_rng(3)
    theory = YangMills(5.7, L, precision)
    before = thermalised(theory, T, 3, 10, rng)
    after = before.copy()
    sweep(after, [0], rng)
    assert np.allclose(numpy_plaquette(after), numpy_plaquette(before), rtol=0, atol=ROUNDING[precision])
    assert np.allclose(theory.plaquette(after), numpy_plaquette(after), rtol=0, atol=ROUNDING[precision])
    distances = np.linalg.norm(after - before, axis=(-2, -1))
    assert distances.min() > 0.01
    assert distances.mean() > 0.5


def test_reunitarisation_restores_su3(instruction_set, precision):
    rng = np.random.default_rng(4)
    theory = YangMills(5.7, 2, precision)
    links = thermalised(theory, 3, 2, 5, rng)
    links += 1e-3 * rng.normal(size=links.shape)
    sweep(links, [REUNITARISE], rng)
    assert np.allclose(links @ dagger(links), np.eye(3), rtol=0, atol=ROUNDING[precision] / 10)
    assert np.allclose(np.linalg.det(links), 1, rtol=0, atol=ROUNDING[precision] / 5)


@pytest.mark.parametrize(("L", "thickness"), [(2, 1), (3, 2), (4, 3)])
def test_a_slab_update_moves_all_but_the_boundaries(L, thickness):
    rng = np.random.default_rng(5)
    theory = YangMills(5.7, L)
    before = thermalised(theory, thickness + 1, 2, 5, rng)
    after = before.copy()
    theory.update(after, 2, rng, slab=True)
    free = np.ones(before.shape[:-2], bool)
    free[:, -1] = free[:, 0, ..., 1:] = False
    assert ((after != before).any(axis=(-2, -1)) == free).all()


def test_a_replica_does_not_depend_on_its_lane_or_on_the_instruction_set(monkeypatch):
    rng = np.random.default_rng(6)
    start = thermalised(YangMills(5.7, 3, "double"), 2, 19, 5, rng)
    (seeds, cuts), flags = into_lanes(start, rng), np.array([HEAT_BATH, 0, HEAT_BATH | REUNITARISE], np.uint8)
    together = start.copy()
    kernel().update(together, False, 5.7, flags, seeds, cuts)
    for name in instruction_sets():
        monkeypatch.setenv("GLUEBALL_ISA", name)
        alone = start[17:18].copy()
        kernel().update(alone, False, 5.7, flags, seeds[17:18], cuts)
        assert np.allclose(alone, together[17], rtol=0, atol=1e-9)


def test_streams_differ_between_replicas():
    rng = np.random.default_rng(7)
    theory = YangMills(5.7, 2)
    links = theory.start(np.zeros(40, bool), 2, rng)
    theory.update(links, 1, rng)
    assert len(set(theory.plaquette(links))) == 40


def test_the_plaquette_at_beta_5_7():
    rng = np.random.default_rng(8)
    theory = YangMills(5.7, 8)
    links = thermalised(theory, 8, 4, 120, rng)
    samples = []
    for _ in range(10):
        theory.update(links, 10, rng)
        samples.append(theory.plaquette(links))
    # The error is 0.0005, and a change of beta by 1% moves the plaquette by 0.011.
    assert np.mean(samples) == pytest.approx(0.5492, abs=0.0025)


def test_an_instruction_set_that_is_not_there_is_refused(monkeypatch):
    monkeypatch.setenv("GLUEBALL_ISA", "sve")
    with pytest.raises(GlueballError, match="portable"):
        kernel()
