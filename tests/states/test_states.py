import numpy as np
import pytest

from glueball._sampling.correlators import array_names
from glueball._states.projection import CrossValidation, pooled_matrices
from glueball._states.recipe import Recipe
from glueball._states.states import find_states, state_number
from glueball._statistics.gevp import best_operators, pruned_operators
from glueball._symmetry.channel import Channel

CHANNEL = Channel(C=-1)
T = 12


def matrices(energies, overlaps, noise, chains, seed):
    """Noisy correlation matrices [chain, t, a, b] of states with these overlaps [operator, state]."""
    t = np.arange(T // 2 + 1)[:, None]
    decays = np.exp(-np.multiply(energies, t)) + np.exp(-np.multiply(energies, T - t))
    exact = np.einsum("an,tn,bn->tab", overlaps, decays, overlaps)
    jitter = np.random.default_rng(seed).normal(0, noise, (chains, len(t), len(energies), len(energies)))
    return exact + overlaps @ (jitter + jitter.swapaxes(-1, -2)) @ overlaps.T / 2


def arrays(samples):
    a, b = np.triu_indices(samples.shape[-1])
    return {array_names(CHANNEL)[0]: samples[..., a, b].astype(np.float32)}


def states(samples, wanted=2, **recipe):
    return find_states(
        *pooled_matrices({"test": arrays(samples)}, CHANNEL), CHANNEL, T, wanted, Recipe(**recipe)
    )


def blocked_states(samples, **recipe):
    return states(samples, 3, pruned=True, pairs=1, **recipe)


def test_two_states_come_out_of_a_singular_basis_at_every_time():
    overlaps = np.array([[1, 0.5], [0.3, -1], [1.3, -0.5], [0, 0]])
    for state, exact in zip(states(matrices([0.3, 0.9], overlaps, 1e-4, 100, 0)), (0.3, 0.9), strict=True):
        assert [energy.value for energy in state.effective] == pytest.approx([exact] * 6, abs=5e-3)
        assert state.energy.value == pytest.approx(exact, abs=2e-3) and state.plateau == (1, True)


@pytest.mark.slow
def test_the_statistical_error_is_the_scatter_of_the_fits():
    overlaps = np.array([[1, 0.5]])
    found = [states(matrices([1.0, 2.5], overlaps, 0.01, 30, seed))[0].energy for seed in range(100)]
    scatter = np.std([energy.value for energy in found])
    assert 0.8 < scatter / np.mean([energy.dvalue for energy in found]) < 1.25


@pytest.mark.parametrize("energy", [0.3, 0.5])
def test_a_plateau_is_believed_after_a_heavier_state_has_died_out(energy):
    (state,) = states(matrices([energy, 2.0], np.array([[1, 0.7]]), 0.002, 100, 1))
    assert state.effective[1].value > energy + 0.04 and state.plateau[0] >= 2
    assert state.energy.value == pytest.approx(energy, abs=0.005) and state.systematic < 0.005


def test_a_heavy_state_gives_a_bound_and_pure_noise_gives_no_energy():
    (heavy,) = states(matrices([3.5], np.eye(1), 0.03, 100, 2))
    assert heavy.energy is None and heavy.upper_bound.value == pytest.approx(3.5, abs=0.35)
    (lost,) = states(matrices([30.0, 30.0], np.eye(2), 0.03, 100, 2))
    assert lost.energy is None and lost.upper_bound is None and lost.floor > 4


def test_many_operators_find_no_signal_in_noise():
    # Optimising on the same data would give C(1) = 0.025.
    found = [
        CrossValidation(matrices([30.0] * 15, np.eye(15), 0.05, 100, n), 1).correlators()[0, 1]
        for n in range(20)
    ]
    assert abs(np.mean(found)) < 0.005


def test_replicas_keep_their_names_unless_one_is_too_short():
    samples = matrices([1.0], np.eye(1), 0.01, 40, 3)
    for cut, names in ((15, ["run|a", "run|b"]), (2, ["run|a"])):
        replicas = {"run|a": arrays(samples[:cut]), "run|b": arrays(samples[cut:])}
        (state,) = find_states(*pooled_matrices(replicas, CHANNEL), CHANNEL, T, 1)
        assert state.energy.names == names
        assert state.effective[1].value == pytest.approx(states(samples)[0].effective[1].value)


def test_the_overlap_is_the_states_part_of_the_correlator():
    (state,) = states(matrices([0.5, 3.5], np.array([[1, 0.5]]), 1e-4, 100, 4))
    assert state.fit.overlap.value == pytest.approx(1 / (1 + 0.5**2), abs=0.005)


def test_directions_of_pure_noise_are_dropped_and_spoil_the_state_less():
    kept, spoilt = [], []
    for seed in range(20):
        overlaps = np.diag(np.ones(16))
        overlaps[1:3, 0] = 2, -1
        samples = matrices([1.5, 2.0, 2.5] + [30.0] * 13, overlaps, 0.05, 30, seed)
        pruned = pruned_operators(samples[:, 0], samples[:, 1])
        kept.append(pruned.shape[1])
        spoilt.append([(v[3:, 0] ** 2).sum() for v in (pruned, best_operators(*samples[:, :2].mean(axis=0)))])
    assert 3 <= np.mean(kept) < 10
    assert np.mean(spoilt, axis=0)[0] < 0.8 * np.mean(spoilt, axis=0)[1]


@pytest.mark.parametrize("pair_energy", [0.4, 0.9])
def test_a_pair_of_flux_loops_is_recognised_wherever_it_lies(pair_energy):
    overlaps = np.array([[1, 0.5, 0.2], [0.4, -1, 0.1], [0.2, 0.1, 1]])
    samples = matrices([0.6, 1.2, pair_energy], overlaps, 1e-4, 40, 5)
    found = blocked_states(samples)
    assert [s.energy.value for s in found if s.is_pair] == pytest.approx([pair_energy], abs=0.01)
    assert [s.energy.value for s in found if not s.is_pair] == pytest.approx([0.6, 1.2], abs=0.01)


def numbered(samples):
    found = blocked_states(samples)
    return [(state.is_pair, state_number(state, found[:n])) for n, state in enumerate(found)]


@pytest.mark.parametrize(
    ("pair", "expected"),
    [
        ([1, 0.1, 0], [(True, 0), (False, 0), (False, 1)]),
        ([1, 0.9, 0], [(True, 0), (True, 1), (False, 1)]),
        ([0, 1, 0.9], [(False, 0), (True, 0), (True, 1)]),
    ],
)
def test_no_excited_state_takes_the_number_of_a_glueball_that_mixes_with_a_pair(pair, expected):
    overlaps = np.array([[1, -0.5, 0.2], [0.4, 0.1, -1], pair])
    assert numbered(matrices([0.6, 0.7, 1.2], overlaps, 1e-4, 40, 6)) == expected


def test_the_pair_share_follows_blocks_that_order_two_levels_differently():
    # The chains of one block alone put the pair lower, so that block is projected on the glueball first.
    samples = matrices([0.6, 0.61], np.eye(2), 1e-5, 40, 7)
    samples[:5] = matrices([0.6, 0.4], np.eye(2), 1e-5, 5, 8)
    found = blocked_states(samples)
    assert [state.pair_share for state in found] == pytest.approx([7 / 8, 1 / 8], abs=0.01)


def test_noise_is_never_called_a_pair():
    samples = matrices([30.0], np.eye(1), 0.03, 40, 9)
    (state,) = blocked_states(samples)
    assert not state.effective and state.pair_share > 0.9 and not state.is_pair


def test_a_later_gevp_is_free_of_a_state_that_spoils_the_first():
    overlaps = np.array([[1, 0.7, 1.5], [0.6, -1, 0]])
    samples = matrices([0.5, 0.9, 30.0], overlaps, 1e-5, 40, 10)
    first, later = (states(samples, gevp=times)[0].effective[1].value for times in ((0, 1), (1, 2)))
    assert first > 0.51 and later == pytest.approx(0.5, abs=1e-4)


def test_a_pair_is_recognised_where_its_operator_is_not_used():
    samples = matrices([0.6, 0.4], np.array([[1, 0.1], [0.1, 1], [0, 1]]), 1e-4, 40, 11)
    assert [state.is_pair for state in blocked_states(samples, operators=(0, 1))] == [True, False]
