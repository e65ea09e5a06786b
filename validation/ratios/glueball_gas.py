"""ln(Z/its vacuum term) on 8³×4 at beta = 5.5, as a dilute gas.

    python validation/ratios/glueball_gas.py FOLDER     # 4 core-minutes

The logarithm is the sum of e^(−4E) over the one-particle states. Smeared plaquettes and Polyakov lines of
every momentum span nearly all of those. With C(t) their correlation matrix in a basis where C(0) = 1, the
span gives tr C(1)⁴, and what it misses of its states adds 4·tr C(1)²[C(2) − C(1)²] to first order.
"""

import json
import sys
import time
from functools import reduce
from pathlib import Path

import numpy as np

from glueball._action import Wilson
from glueball._kernel import kernel
from glueball._sampling.streams import Stream
from glueball._sampling.thermalise import thermalised
from glueball._theories.gauge.theory import YangMills

SEED, BETA, L, LONG = 1506, 5.5, 8, 12
REPEATS, LOOKS, SMEARING_STEPS = 8, 100, (1, 2)
CHAINS = 4  # one for each factor of a product, so that no noise is squared


def operators(fields: np.ndarray) -> dict[str, np.ndarray]:
    """Each kind as [chain, t, momentum, operator]."""
    links, plaquettes, lines = fields.astype(complex), [], []
    for steps in SMEARING_STEPS:
        kernel().smear_slices(links.reshape(-1, 1, *links.shape[2:]), 0.5, steps)
        spatial = [links[..., 1 + k, :, :].astype(np.complex64) for k in range(3)]
        for j, k in ((0, 1), (1, 2), (2, 0)):
            one, other = (spatial[a] @ np.roll(spatial[b], -1, 2 + a) for a, b in ((j, k), (k, j)))
            plaquettes.append((one * other.conj()).sum(axis=(-2, -1)))
        lines.append(
            [np.einsum("...ii", reduce(np.matmul, np.moveaxis(spatial[k], 2 + k, 0))) for k in range(3)]
        )
    traces, loops = np.stack(plaquettes, axis=-1), np.moveaxis(lines, (0, 1), (-1, -2))
    found = {
        "C=+": np.fft.fftn(traces.real, axes=(2, 3, 4)),
        "C=-": np.fft.fftn(traces.imag, axes=(2, 3, 4)),
        "flux": np.fft.fftn(loops, axes=(2, 3)),
    }
    return {kind: waves.reshape(CHAINS, LONG, -1, waves.shape[-1]) for kind, waves in found.items()}


def correlators(values: np.ndarray) -> np.ndarray:
    """From [look, chain, t, momentum, operator] to [separation, chain, momentum, row, column]."""
    values[:, :, :, 0] -= values[:, :, :, 0].mean(axis=(0, 1, 2))  # the vacuum is at rest
    values = values.transpose(1, 3, 4, 0, 2)
    rows = [np.roll(values, t, axis=-1).reshape(*values.shape[:3], -1) for t in range(3)]
    matrices = np.array([rows[0] @ row.conj().swapaxes(-1, -2) for row in rows])
    matrices += matrices.conj().swapaxes(-1, -2)
    whitening = np.linalg.inv(np.linalg.cholesky(matrices[0].mean(axis=0)))
    return whitening @ matrices @ whitening.conj().swapaxes(-1, -2)


def gas(matrices: np.ndarray) -> tuple[float, float]:
    """The span's part, and the first correction."""

    def mean_trace(*separations: int) -> float:
        factors = [np.roll(matrices[t], shift, axis=0) for shift, t in enumerate(separations)]
        return float(np.einsum("cpii->", reduce(np.matmul, factors)).real) / CHAINS

    span = mean_trace(1, 1, 1, 1)
    return span, 4 * (mean_trace(1, 1, 2) - span)


def repeat(number: int) -> dict[str, list[float]]:
    theory, rng = YangMills(Wilson(BETA), L), (Stream(SEED) / number).generator()
    fields, history = thermalised(theory, LONG, CHAINS, 300, rng), []
    for _ in range(LOOKS):
        theory.update(fields, 10, rng)
        history.append(operators(fields))
    parts = {
        kind: np.array(gas(correlators(np.array([look[kind] for look in history])))) for kind in history[0]
    }
    parts["flux"] *= 2  # for the opposite flux
    return {kind: part.round(6).tolist() for kind, part in parts.items()}


if __name__ == "__main__":
    repeats = [repeat(number) for number in range(REPEATS)]
    stored = {"repeats": repeats, "seconds": round(time.process_time())}
    (Path(sys.argv[1]) / "gas.json").write_text(json.dumps(stored) + "\n")
