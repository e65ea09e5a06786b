"""How often the standard method's total error holds the truth.

    python validation/fit_coverage.py

First on made-up spectra with the noise of a Gaussian field. Then on the samples of studies/continuum, where
parts of each basis are compared with the whole.
"""

import math
from collections.abc import Callable, Iterator
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import brentq

from glueball._methods.variational.samples import Chains, gather_chains
from glueball._operators.flux_pairs import PAIR
from glueball._runs.opening import open_runs
from glueball._states.projection import pooled_matrices
from glueball._states.recipe import Recipe
from glueball._states.states import State, find_states
from glueball._statistics.pooling import Pool
from glueball._statistics.samples import Independent
from glueball._symmetry.channel import ZERO, Channel
from glueball._symmetry.group import SymmetryGroup
from glueball._theories.gauge.operators import gauge_operators

T = 16
_LEVELS = 30


class Spectrum(NamedTuple):
    """`amplitudes` are indexed [operator, level]. `isolated` is for the scalar glueball and the flux loop."""

    energies: np.ndarray
    amplitudes: np.ndarray
    overlap: float
    isolated: bool


def draw_overlap(rng: np.random.Generator) -> float:
    """From 50 to 98%, as often above 90% as below."""
    return 1 - np.exp(rng.uniform(np.log(0.02), np.log(0.5)))


def tower(rng: np.random.Generator) -> Spectrum:
    """Levels that crowd together upwards, seen by 1 to 12 operators whose best one has the drawn overlap."""
    isolated, overlap = rng.random() < 0.4, draw_overlap(rng)
    energy = rng.uniform(0.5, 1.2) if isolated else rng.uniform(0.9, 1.7)
    nearest = rng.uniform(0.55, 1.2) if isolated else rng.uniform(0.2, 0.5)
    gaps = nearest + np.r_[0, np.cumsum(rng.exponential(0.2, _LEVELS - 2) * np.linspace(1, 2, _LEVELS - 2))]
    energies = energy * np.r_[1, 1 + gaps]
    reach = rng.uniform(0.5, 2)  # how far up the smeared operators couple
    amplitudes = rng.normal(size=(rng.integers(1, 13), _LEVELS)) * np.exp(-np.r_[0, gaps] / reach / 2)

    def boosted(logarithm: float) -> np.ndarray:
        return amplitudes * np.r_[np.exp(logarithm), np.ones(_LEVELS - 1)]

    def miss(logarithm: float) -> float:
        own = boosted(logarithm)
        vector = eigh((own * np.exp(-energies)) @ own.T, own @ own.T)[1][:, -1]
        return (vector @ own[:, 0]) ** 2 - overlap

    return Spectrum(energies, boosted(brentq(miss, -9, 9, xtol=1e-3)), overlap, isolated)


def two_states(rng: np.random.Generator) -> Spectrum:
    """One operator, and one heavier state from 1.4 to 3 times as heavy."""
    overlap, energy, gap = draw_overlap(rng), rng.uniform(0.5, 1.5), rng.uniform(0.4, 2)
    return Spectrum(energy * np.array([1, 1 + gap]), np.sqrt([[overlap, 1 - overlap]]), overlap, gap > 0.55)


def noisy_matrices(spectrum: Spectrum, rng: np.random.Generator, xi: int = 1) -> np.ndarray:
    """As [chain, t, a, b]: 20 to 64 chains, which together give C(0) to between 0.1 and 0.8%.

    With `xi` slices for each, the chains are from 16 on and the noise from 0.02% on, as in a long run. The
    slow modes then have up to three times the variance of a Gaussian field, as autocorrelation gives them.
    """
    (fewest, least), slices = (20, 0.001) if xi == 1 else (16, 0.0002), T * xi
    count, noise = rng.integers(fewest, 65), np.exp(rng.uniform(np.log(least), np.log(0.008)))
    energies, amplitudes = spectrum.energies / xi, spectrum.amplitudes
    frequencies = 2 * np.pi * np.arange(slices) / slices
    power = np.sinh(energies) / (np.cosh(energies) - np.cos(frequencies)[:, None])
    exact = np.einsum("an,wn,bn->wab", amplitudes, power, amplitudes)
    root = np.linalg.cholesky(exact)
    jitter = rng.normal(0, noise * np.sqrt(count * T / 2), (count, *exact.shape))
    if xi > 1:
        jitter *= np.sqrt(1 + rng.uniform(0, 2) * power[:, :1, None] / power[0, 0])
    periodograms = exact + root @ (jitter + jitter.swapaxes(-1, -2)) @ root.swapaxes(-1, -2) / np.sqrt(2)
    waves = np.cos(np.outer(np.arange(5 * xi + 1), frequencies)) / slices
    return np.tensordot(waves, periodograms, (1, 1)).swapaxes(0, 1)


def total_error(state: State) -> float:
    return math.hypot(state.fit.energy.dvalue, state.fit.systematic)


def pulls(kind: Callable[[np.random.Generator], Spectrum], count: int, seed: int, xi: int = 1) -> np.ndarray:
    """Each row has a fit's distance from the truth in total errors, and the true overlap."""
    rng, rows = np.random.default_rng(seed), []
    while len(rows) < count:
        matrices = noisy_matrices(spectrum := kind(rng), rng, xi)
        pool = Pool({Independent("made up"): len(matrices)}, np.ones(1))
        channel = Channel(ZERO, ZERO, "A1" if spectrum.isolated else "E", 1, 1)
        (state,) = find_states(matrices, pool, channel, T * xi, 1, Recipe(pruned=True, step=xi))
        if state.fit:
            miss = state.energy.value - spectrum.energies[0] / xi
            rows.append((miss / total_error(state), spectrum.overlap))
    return np.array(rows)


def poorer_bases(chains: Chains, singles: bool = True) -> Iterator[tuple[float, float]]:
    """For each run of quarters of the basis, and each single operator: the ground state's distance from the
    whole basis's in its own total errors, and that error over the whole basis's.
    """
    channel = chains.sector.channels[0]
    matrices, pool = pooled_matrices(chains.replicas, channel)
    labels = gauge_operators(SymmetryGroup(chains.L, 3), (channel,), chains.basis, True).labels[channel]
    pairs = sum(label.shape == PAIR for label in labels)
    size = matrices.shape[-1] - pairs

    def ground(operators: tuple[int, ...] | None) -> State:
        recipe = Recipe(pruned=True, pairs=pairs, operators=operators)
        return find_states(matrices, pool, channel, chains.T, 1, recipe)[0]

    whole, edges = ground(None), np.linspace(0, size, 5).astype(int).tolist()
    parts = {tuple(range(*ends)) for ends in combinations(edges, 2)} | {(n,) for n in range(size * singles)}
    for state in (ground(part) for part in sorted(parts) if len(part) < matrices.shape[-1]):
        if state.fit and not state.is_pair:
            error = total_error(state)
            yield (state.energy.value - whole.energy.value) / error, error / total_error(whole)


def describe(name: str, found: np.ndarray) -> None:
    shares = f"{np.mean(abs(found) < 1):.1%} within one error, {np.mean(abs(found) > 3):.1%} beyond three"
    print(f"{name:32} {len(found):5}: {shares}, mean {found.mean():+.2f}")


if __name__ == "__main__":
    each = {"towers": pulls(tower, 2000, 2801), "two states": pulls(two_states, 1000, 2802)}
    every = np.concatenate(list(each.values()))
    for name, rows in (each | {"all": every}).items():
        describe(name, rows[:, 0])
    for low, high in ((0.5, 0.75), (0.75, 0.9), (0.9, 0.98)):
        describe(f"overlaps from {low} to {high}", every[(low < every[:, 1]) & (every[:, 1] <= high), 0])
    for xi in (2, 3, 5):
        kinds = pulls(tower, 400, 3110 + xi, xi), pulls(two_states, 200, 3120 + xi, xi)
        describe(f"xi = {xi}", np.concatenate(kinds)[:, 0])
    runs = open_runs([Path(__file__).parents[1] / "studies" / "continuum"])
    cuts = np.array([row for run in runs for chains in gather_chains([run]) for row in poorer_bases(chains)])
    describe("poorer bases", cuts[:, 0])
    smaller = cuts[cuts[:, 1] < 1]
    print(f"{len(smaller)} have a smaller error, and lie at most {abs(smaller[:, 0]).max():.1f} of it away")
