"""The vacuum's weight in Z on 8³×4 at beta = 5.7, with no annealing.

    python validation/ratios/vacuum_weight.py sample FOLDER     # continues where it stopped
    python validation/ratios/vacuum_weight.py report FOLDER

d ln(Z/its vacuum term)/dβ = 6·L³·T·(plaquette − that of a long lattice) is integrated from a coupling
where Z is a dilute gas of glueballs, which glueball_gas.py sums.
"""

import argparse
import json
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from pathlib import Path

import numpy as np

import glueball
from glueball._action import Wilson
from glueball._device.schedule import sweep_flags
from glueball._kernel import kernel
from glueball._kernel.lanes import into_lanes
from glueball._methods.ratios.samples import ratio_samples
from glueball._sampling.streams import Stream
from glueball._sampling.thermalise import starts_hot, thermalised
from glueball._statistics.notation import with_error
from glueball._store.reader import read_folder
from glueball._theories.gauge.theory import YangMills

SEED = 1505
PAPER, SHORT_RUN = Path(__file__).parents[2] / "studies" / "paper", 128
L, T, LONG = 8, 4, 12
PANELS, NODES = (5.5, 5.62, 5.7), (3, 5)  # of Gauss and Legendre
CHAINS, STRIDE, SWEEPS_PER_HEAT_BATH = 16, 18, 3
THERMALISATION = {T: 1500, LONG: 400}
SLICE_SWEEPS = 56_000_000  # the budget
# The plaquette's noise at equal cost, by beta, from trial chains. It only shares out the budget.
NOISE = {T: ([5.5, 5.62, 5.68], [5, 6, 11]), LONG: ([5.5, 5.6, 5.7], [5, 5.5, 4.5])}


def quadrature() -> tuple[np.ndarray, np.ndarray]:
    rules = [
        ((low + high) / 2 + (high - low) / 2 * points, (high - low) / 2 * weights)
        for (low, high), (points, weights) in zip(
            pairwise(PANELS), map(np.polynomial.legendre.leggauss, NODES), strict=True
        )
    ]
    betas, weights = np.concatenate(rules, axis=1)
    return betas, weights


def measurements() -> dict[tuple[int, int], int]:
    """On each chain, by node and time extent."""
    betas, weights = quadrature()
    shares = {
        (node, extent): weights[node] * np.interp(beta, *NOISE[extent])
        for node, beta in enumerate(betas)
        for extent in (T, LONG)
    }
    unit = SLICE_SWEEPS / sum(shares.values()) / CHAINS / STRIDE
    return {(node, extent): round(unit * share / extent) for (node, extent), share in shares.items()}


def sample_point(folder: Path, node: int, extent: int) -> None:
    path = folder / f"node{node}-T{extent}.json"
    if path.exists():
        return
    started, count = time.process_time(), measurements()[node, extent]
    theory, rng = (
        YangMills(Wilson(float(quadrature()[0][node])), L),
        (Stream(SEED) / node / extent).generator(),
    )
    fields = thermalised(theory, extent, CHAINS, THERMALISATION[extent], rng)
    flags, history = sweep_flags(STRIDE, SWEEPS_PER_HEAT_BATH), []
    for _ in range(count):
        kernel().update(fields, False, theory.action.weights, flags, *into_lanes(fields, rng))
        history.append(theory.plaquette(fields))
    point = {
        "beta": theory.action.beta,
        "sweeps": count * STRIDE,
        "seconds": round(time.process_time() - started, 1),
        "variance": float(np.var(history)),
        "chains": np.mean(history, axis=0).round(8).tolist(),
    }
    path.write_text(json.dumps(point) + "\n")


def sample(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor() as pool:
        for task in [pool.submit(sample_point, folder, *point) for point in measurements()]:
            task.result()


def integral(folder: Path) -> tuple[np.ndarray, float]:
    """One independent estimate from each chain's number, and the core-seconds."""
    total, seconds = np.zeros(CHAINS), 0.0
    print("beta, the slope of ln Z, and the plaquette's integrated autocorrelation time in sweeps at T = 4")
    for node, (beta, weight) in enumerate(zip(*quadrature(), strict=True)):
        short, long = (json.loads((folder / f"node{node}-T{n}.json").read_text()) for n in (T, LONG))
        slope = 6 * L**3 * T * (np.array(short["chains"]) - long["chains"])
        memory = np.var(short["chains"], ddof=1) * short["sweeps"] / short["variance"] / 2
        print(f"{beta:.4f}  {shown(slope):>12}  {memory:5.0f}")
        total += weight * slope
        seconds += short["seconds"] + long["seconds"]
    return total, seconds


def shown(samples: np.ndarray) -> str:
    return with_error(samples.mean(), samples.std(ddof=1) / np.sqrt(len(samples)))


def report(folder: Path) -> None:
    total, seconds = integral(folder)
    hot = starts_hot(CHAINS)
    print(f"the integral: {shown(total)}; hot starts {shown(total[hot])}, cold ones {shown(total[~hot])}")
    stored = json.loads((folder / "gas.json").read_text())
    span, correction = np.array([np.sum(list(kinds.values()), axis=0) for kinds in stored["repeats"]]).T
    gas = span + correction
    print(f"the gas: {shown(gas)}, of which the first correction is {shown(correction)}")

    # The vacuum sector also holds the scalar glueball at rest.
    levels = glueball.report(PAPER / "standard").energies
    mass = next(level.energy for level in levels if level.sector == "A1++")
    glueball_share = np.exp(-T * mass.value)
    ratio = np.exp(-total.mean() - gas.mean()) * (1 + glueball_share)
    variances = [samples.var(ddof=1) / len(samples) for samples in (total, gas)]
    error = np.sqrt(sum(variances) + (T * mass.dvalue * glueball_share) ** 2)
    # What the gas misses is taken to be as large as its first correction, and the sector's heavier states
    # to add a quarter of the scalar glueball's share.
    systematic = np.hypot(correction.mean(), glueball_share / 4)
    print(f"the scalar glueball adds {glueball_share:.3f}")
    print(f"Z(0,+)/Z = {with_error(ratio, ratio * error)}[{ratio * systematic:.4f}]")
    print(f"{(seconds + stored['seconds']) / 3600:.2f} core-hours")
    short_runs()


def short_runs() -> None:
    """How often a short annealed run misleads, by resampling the long one."""
    samples = ratio_samples(read_folder(PAPER / "T4-annealing"), T)
    weights = np.exp(samples.log_weights[0].astype(float)).ravel()
    hot = starts_hot(len(weights))
    print(f"annealing: {shown(weights)}; hot starts {shown(weights[hot])}, cold ones {shown(weights[~hot])}")
    runs = np.random.default_rng(SEED).choice(weights, (100_000, SHORT_RUN))
    pulls = (runs.mean(axis=1) - weights.mean()) / runs.std(axis=1, ddof=1) * np.sqrt(SHORT_RUN)
    low, high = np.mean(pulls < -3), np.mean(pulls > 3)
    print(f"{SHORT_RUN} of its samples are 3 errors low in {low:.2%} of the draws, and high in {high:.2%}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("step", choices=["sample", "report"])
    parser.add_argument("folder", type=Path)
    options = parser.parse_args()
    (sample if options.step == "sample" else report)(options.folder)
