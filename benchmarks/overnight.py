"""Variance × time of the standard method for the designs that `examples/overnight.toml` was chosen from.

    python benchmarks/overnight.py [SECONDS [DESIGN...]]

Each design runs for SECONDS (300) after thermalising. All have about a = 0.17 fm and the same box.
The figures are squared relative errors of the fitted energies, statistical and systematic, times seconds.
"""

import math
import sys
import time
from dataclasses import replace

import numpy as np

from glueball._operators.flux_pairs import PAIR
from glueball._runs.parsing import run_file_from
from glueball._runs.runfile import jobs_of
from glueball._runs.tadpoles import with_tadpole
from glueball._sampling.thermalise import thermalised
from glueball._states.projection import pooled_matrices
from glueball._states.recipe import Recipe, whole_step
from glueball._states.states import find_states

SECTORS = ["A1++", "E++", "T2++", "A1-+", "T1+-", "E-+", "T2-+"]
LATTICE = {"action": "improved", "xi": 3, "beta": 2.74, "L": 10, "T": 24}
DESIGNS = {
    "xi=3": ({}, {}),
    "sweeps=2": ({}, {"sweeps": 2}),
    "sub_averages=4": ({}, {"sub_averages": 4}),
    "xi=2": ({"xi": 2, "beta": 2.83, "T": 16}, {}),
    "xi=4": ({"xi": 4, "beta": 2.7, "T": 32}, {}),
    "wilson": ({"action": "wilson", "beta": 5.79, "xi": 2.4}, {}),
    "sweeps=10": ({}, {"sweeps": 10}),
}
BIN = 20  # measurements


def merits(lattice, keys, seconds):
    sections = {"lattice": LATTICE | lattice, "variational": {"sectors": SECTORS, "sweeps": 5} | keys}
    (job,) = jobs_of(with_tadpole(run_file_from(sections)), 1)
    tuning, rng = job._tuning(None), np.random.default_rng(1)
    tuning = replace(tuning, measurements=BIN // keys.get("sub_averages", 1))
    fields, bins = thermalised(job.theory, job.T, tuning.chains, 300, rng), []
    labels, started = job.settings.operators(job.parameters, tuning.blocking).labels, time.process_time()
    while (spent := time.process_time() - started) < seconds:
        job.theory.update(fields, tuning.sweeps, rng)
        bins.append(job.sample(tuning, fields, rng))
    arrays = {name: np.concatenate([one[name] for one in bins]) for name in bins[0]}
    for name, (channel, own) in zip([*SECTORS, "loop"], labels.items(), strict=False):
        matrices, pool = pooled_matrices({"bins": arrays}, channel)
        pairs = sum(label.shape == PAIR for label in own)
        recipe = Recipe(True, pairs, step=whole_step(tuning.step, matrices.shape[1] - 1))
        fit = find_states(matrices, pool, channel, job.T, 1, recipe)[0].fit
        variance = (fit.energy.dvalue**2 + fit.systematic**2) / fit.energy.value**2 if fit else math.nan
        yield name, variance * spent
        if name == "loop":
            yield "E(loop) T", fit.energy.value * job.T


if __name__ == "__main__":
    for design in sys.argv[2:] or DESIGNS:
        found = dict(merits(*DESIGNS[design], float(sys.argv[1]) if sys.argv[1:] else 300))
        mean = math.exp(np.mean(np.log([found[name] for name in SECTORS])))
        print(f"{design:15} glueballs {mean:.2f}", *(f" {k} {v:.3f}" for k, v in found.items()), flush=True)
