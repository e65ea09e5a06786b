"""What measuring the force costs, and what each way to less noise gains, on slabs of 8³×3 at β = 5.7.

python benchmarks/census_cost.py [sweep]      # with "sweep", the first part alone
"""

import sys
import time

import numpy as np

from glueball._kernel import HEAT_BATH, kernel
from glueball._kernel.lanes import into_lanes
from glueball._sampling.thermalise import thermalised
from glueball._theories.gauge import theory as gauge

THEORY = gauge.YangMills(5.7, 8)
ROUNDS, SWEEPS, REPLICAS, BATCHES = 9, 256, 16, 4


def slabs_between(ends: np.ndarray, thickness: int, rng: np.random.Generator) -> np.ndarray:
    slabs = THEORY.start(np.ones(REPLICAS, dtype=bool), thickness + 1, rng)
    slabs[:, [0, -1]] = ends
    return slabs


def sweep_cost(ends: np.ndarray, rng: np.random.Generator) -> None:
    """Against over-relaxation alone, which is the cheapest plain sweep. The two take turns."""
    flags = np.zeros(SWEEPS, np.uint8)
    flags[0] = HEAT_BATH
    for thickness in (2, 3, 4):
        slabs, ratios = slabs_between(ends, thickness, rng)[:4], []
        for _ in range(ROUNDS):
            started = time.process_time()
            kernel().update(slabs, True, THEORY.beta, flags, *into_lanes(slabs, rng))
            between = time.process_time()
            kernel().sum_staples(slabs, THEORY.beta, flags, *into_lanes(slabs, rng), 0 * slabs[:, :2])
            ratios.append((time.process_time() - between) / (between - started))
        low, median, high = np.percentile(ratios, [25, 50, 75])
        print(
            f"slab {thickness}: with the force it costs {median:.2f} plain sweeps ({low:.2f} to {high:.2f})"
        )


def settling(ends: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    slabs, done = slabs_between(ends, 3, rng), 0
    for sweeps in (20, 40, 70, 100, 200):
        THEORY.update(slabs, sweeps - done, rng, slab=True)
        pulls, done = THEORY.mean_pulls(slabs.copy(), 1, rng), sweeps
        plaquettes = (ends * pulls.conj())[..., 1:, :, :].real.reshape(REPLICAS, -1, 9).sum(-1).mean(-1) / 3
        error = plaquettes.std(ddof=1) / np.sqrt(REPLICAS)
        print(f"after {sweeps:3} sweeps the boundary's plaquette is {plaquettes.mean():.4f} +- {error:.4f}")
    return slabs


def product_variance(forces: np.ndarray) -> float:
    """Of the product of two forces' noises, for one sweep and one degree of freedom."""
    noise = (forces[::2] - forces[1::2]).astype(float) / np.sqrt(2)
    products = np.einsum("ied,jed->eij", noise, noise)[:, ~np.eye(len(noise), dtype=bool)]
    return float((products**2).mean() * SWEEPS**2 / forces.shape[-1])


def noise_gains(ends: np.ndarray, slabs: np.ndarray, rng: np.random.Generator) -> None:
    for period in (5, 32, 128):
        gauge._FORCE_SWEEPS_PER_HEAT_BATH, started = period, time.process_time()
        pulls = np.concatenate([THEORY.mean_pulls(slabs, SWEEPS, rng) for _ in range(BATCHES)])
        milliseconds = 1e3 * (time.process_time() - started) / (len(pulls) * SWEEPS)
        raw = THEORY.force(ends, pulls)
        quiet = THEORY.quietened(ends, raw)
        print(
            f"a heat bath in every {period:3}: {milliseconds:.3f} ms a sweep; variance "
            f"{product_variance(raw):.3f}, and {product_variance(quiet):.3f} with Gauss's law"
        )


def main() -> None:
    rng = np.random.default_rng(1)
    ends = thermalised(THEORY, 12, 2, 300, rng)[None, :, 0]
    sweep_cost(ends, rng)
    if sys.argv[1:] != ["sweep"]:
        noise_gains(ends, settling(ends, rng), rng)


if __name__ == "__main__":
    main()
