import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyerrors
import pytest
from hypothesis import given
from hypothesis import strategies as st

import glueball
from glueball._methods.variational.samples import gather_chains
from glueball._states.fitting import spectral
from glueball._states.fitting.periodic import decay, effective_energy, step
from glueball._states.states import find_states
from glueball._statistics.pooling import Pool
from glueball._symmetry.channel import Channel

STUDIES = Path(__file__).parents[3] / "studies"
FINEST = STUDIES / "continuum" / "beta6.0625-L16-T16"
COVERAGE = runpy.run_path(str(STUDIES.parent / "validation" / "fit_coverage.py"))


@pytest.fixture(scope="module")
def report():
    return glueball.report(FINEST)


def ground(report, sector):
    return next(level for level in report.levels if (level.sector, level.state) == (sector, 0))


@given(st.floats(0.02, 5), st.integers(0, 6), st.integers(14, 64))
def test_the_effective_energy_of_one_state_is_its_energy(energy, t, T):
    earlier, later = decay(energy, [t, t + 1], T)
    assert later / earlier == pytest.approx(step(energy, t, T))
    assert effective_energy(later / earlier, t, T) == pytest.approx(energy, rel=1e-6)


def test_a_fit_and_its_error_are_those_of_pyerrors():
    from autograd import numpy as anp

    T, times, prior = 12, np.arange(5.0), spectral.Prior(0.5, 3, 0.2, 0.3, 0.15)
    noise = np.random.default_rng(0).normal(0, 0.01, (200, 5)).cumsum(axis=1)
    samples = 0.8 * decay(0.7, times, T) + 0.2 * decay(1.9, times, T) + noise
    covariance = np.cov(samples.T) / len(samples)
    ours = spectral.solve(samples.mean(axis=0), covariance, times, T, prior, np.array([1.0, 1, 0]))

    def model(p, t):
        ladder = enumerate(zip((1.5, 2, 3), prior.parts, strict=True))
        states = [(p[0], p[1]), *((r * p[0], w * (p[2] + 0.15 * 1.45 * p[3 + n])) for n, (r, w) in ladder)]
        return sum(a * anp.cosh(E * (T / 2 - t)) / anp.cosh(E * T / 2) for E, a in states)

    data = [pyerrors.Obs([column], ["fit test"]) for column in samples.T]
    for point in data:
        point.gamma_method(S=0)
    priors = {2: "0.2(3)"} | dict.fromkeys(range(3, 6), "0.0(1.0)")
    guess = [0.7, 0.8, 0.2, 0, 0, 0]
    theirs = pyerrors.fits.least_squares(
        times, data, model, priors, silent=True, correlated_fit=True, initial_guess=guess, n_parms=6
    )
    theirs.gamma_method(S=0)
    assert ours.parameters[0] == pytest.approx(theirs[0].value, abs=1e-4)
    assert ours.errors[0] == pytest.approx(theirs[0].dvalue, rel=0.1)
    assert ours.chi2 == pytest.approx(theirs.chisquare, rel=1e-3)


@pytest.mark.slow
def test_the_total_error_holds_the_truth_as_often_as_it_should():
    kinds = (("tower", 200), ("two_states", 100))
    pulls = np.concatenate([COVERAGE["pulls"](COVERAGE[kind], count, 0)[:, 0] for kind, count in kinds])
    # The share is 77(2)%. Without the systematic error it is under 65%, and 3% are three errors off.
    assert 0.69 < np.mean(abs(pulls) < 1) < 0.84 and np.mean(abs(pulls) > 3) < 0.02
    assert abs(pulls.mean()) < 0.25


@pytest.mark.slow
def test_close_slices_do_not_hide_a_heavier_state():
    # From a rigid ladder, 10% of these are three errors off, and their mean is 0.6 errors too high.
    pulls = COVERAGE["pulls"](COVERAGE["two_states"], 80, 0, 5)[:, 0]
    assert np.mean(abs(pulls) < 1) > 0.55 and np.mean(abs(pulls) > 3) < 0.03 and abs(pulls.mean()) < 0.35


@pytest.mark.slow
@pytest.mark.parametrize("sector", ["A1++", "E++", "A1-+"])
def test_a_poorer_basis_pays_for_its_worse_mass_with_a_larger_error(report, sector):
    (chains,) = (one for one in gather_chains(report._study.runs) if one.sector.name == sector)
    pulls, errors = np.array(list(COVERAGE["poorer_bases"](chains, singles=False))).T
    assert errors.max() > 1.3 and (abs(pulls) < np.where(errors < 1, 1, 3)).all()


@pytest.mark.slow
def test_the_choices_reach_the_fits(report):
    chosen = glueball.report(
        FINEST, window={"A1++": [2, 9]}, gevp={"T2++": [1, 2]}, operators={"E++": ["*links of 2*"]}
    )
    assert [(one.first, one.last) for one in ground(chosen, "A1++").fit.windows] == [(2, 5)]
    for sector in ("A1++", "T2++", "E++"):
        ours, theirs = (ground(one, sector) for one in (report, chosen))
        error = np.hypot(theirs.energy.dvalue, theirs.systematic)
        assert 0 < abs(ours.energy.value - theirs.energy.value) < 3 * error < 0.2
    assert ground(chosen, "T1+-").energy.value == ground(report, "T1+-").energy.value


@pytest.mark.slow
def test_a_late_gevp_keeps_each_states_nature_and_says_where_it_cannot_act():
    late = glueball.report(STUDIES / "continuum" / "beta5.8941-L12-T16", gevp=[2, 3])
    assert ground(late, "E++").energy.value == pytest.approx(1.26, abs=0.06)
    assert ground(late, "E++").pair_share < 0.2 and not ground(late, "E++").doubts
    assert "keeps its default operator" in ground(late, "E-+").doubts[0]


def test_a_state_too_light_for_its_lattice_is_not_mistaken_for_a_rung_and_is_in_doubt():
    rng, pool = np.random.default_rng(0), Pool({"light": 32}, np.ones(1))
    spectrum = COVERAGE["Spectrum"](np.array([0.025, 1.2]), np.sqrt([[0.98, 0.02]]), 0.98, True)
    samples = (COVERAGE["noisy_matrices"](spectrum, rng) for _ in range(20))
    states = [
        find_states(own, replace(pool, lengths={"light": len(own)}), Channel(), 16, 1)[0] for own in samples
    ]
    pulls = [(state.energy.value - 0.025) / COVERAGE["total_error"](state) for state in states]
    assert abs(np.mean(pulls)) < 1 and max(map(abs, pulls)) < 3
    assert all("too light" in state.faults[-1] for state in states)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        (
            {"window": [5, 8]},
            r"window is \[5, 8\], but A1\+\+ at L = 16, T = 16 is measured only up to t = 5",
        ),
        ({"gevp": [2, 6]}, r"gevp is \[2, 6\]"),
        ({"operators": [26]}, "operators has 26, which is none of those of A1.* to 25, 'pair of lines"),
        ({"operators": ["plaquete*"]}, "operators has 'plaquete"),
    ],
)
def test_a_choice_that_the_samples_do_not_allow_is_refused(choice, message):
    with pytest.raises(glueball.GlueballError, match=message):
        glueball.report(FINEST, **choice)


@pytest.mark.slow
@pytest.mark.parametrize("sector", ["A1++", "E++", "T1+-"])
def test_pyerrors_solves_the_pruned_matrix_and_finds_our_energy(report, sector):
    solved, level = report.gevp(sector), ground(report, sector)
    assert solved.levels[0] == level and len(solved.levels) == len(solved.correlators) == len(solved.vectors)
    assert solved.basis.shape == (solved.matrix.N, len(solved.labels)) and solved.matrix.N >= 2
    vector = solved.matrix.GEVP(t0=1, ts=2, sort=None)[0]
    for correlator, tolerance in ((solved.matrix.projected(vector), 0.03), (solved.correlators[0], 1e-4)):
        assert correlator.m_eff("cosh")[1].value == pytest.approx(level.effective[1].value, abs=tolerance)


@pytest.mark.slow
def test_the_vectors_act_on_the_whole_matrix(report):
    solved = report.gevp("A1-+")
    projected = report.correlation_matrix("A1-+").projected(solved.vectors[1])
    assert projected[0].value == pytest.approx(1)
    assert projected[1].value == pytest.approx(solved.correlators[1][1].value, rel=0.02)


@pytest.mark.slow
def test_the_figure_draws_the_fit_through_the_effective_energies_of_its_window(report):
    level = ground(report, "T2++")
    axes = report.plot("effective mass", sector="T2++").axes[0]
    times, curve = next(line for line in axes.lines if len(line.get_xdata()) > 10).get_data()
    assert (times[0], times[-1]) == (0, level.fit.window[1] - 1)
    assert curve[0] == pytest.approx(level.effective[0].value, abs=2 * level.effective[0].dvalue)
