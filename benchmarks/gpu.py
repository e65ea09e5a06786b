"""Checks and times the GPU. It is meant to take under ten minutes.

    python benchmarks/gpu.py [PART...]

It needs the extras `cuda` and `test`. The parts are the functions in PARTS, and by default it runs them all.
"""

import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from scipy import stats

from glueball._action import Improved, Wilson
from glueball._device import CPU, device, using
from glueball._device.cuda.check import checked_card
from glueball._device.cuda.device import Cuda
from glueball._methods.census.tuning import CensusTuning, chains_per_unit
from glueball._methods.ratios.hopping.chain import hop_slabs
from glueball._methods.ratios.samples import ratio_samples
from glueball._runs.in_memory import run_in_memory
from glueball._runs.parsing import run_file_from
from glueball._runs.runfile import jobs_of
from glueball._sampling.slabs import tiles
from glueball._sampling.thermalise import Thermalisation, thermalised
from glueball._symmetry.group import SymmetryGroup
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.theory import YangMills

ROOT = Path(__file__).parents[1]
PYTEST = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider"]
REFERENCE = {
    "annealing": {"A1++": 0.01637, "E++": 0.00903, "p=0,0,0 C=+": 0.02893, "p=0,0,0 e=1,0,0": 0.02635},
    "hopping": {"p=0,0,0 e=1,0,0": 0.02635},
}
CENSUS = {"lattice": {"beta": 5.7, "L": 8, "T": 12}, "census": {"sectors": "A1++"}}
STANDARD = {"lattice": {"beta": 6.0, "L": 16, "T": 16}, "variational": {"sectors": "A1++"}}


def registers(gpu):
    sys.path.append(str(ROOT))
    from tests.device.cuda.nvrtc import compiled

    usage = compiled(3, np.complex64, "sm_90")
    for name in ("overrelax", "heat", "whole_sweeps", "heat_with_rectangles", "loop_sums"):
        yield (
            f"{name}, SU(3) on sm_90",
            f"{usage[name].registers} registers, {usage[name].spilled_bytes} bytes spilled",
        )


def _last_line(*command, purpose="tests"):
    environment = os.environ | {"GLUEBALL_TEST_CARD": purpose}
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    if done.returncode:
        print(done.stdout[-6000:], done.stderr[-2000:], file=sys.stderr)
    return "FAILED: " * bool(done.returncode) + done.stdout.strip().rpartition("\n")[2]


def tests(gpu):
    yield "the tests, on the card", _last_line(*PYTEST, "-n", "6", "tests/device/cuda", "-k", "not compiling")


def sanitizer(gpu):
    program, result = shutil.which("compute-sanitizer"), "not installed"
    if program:
        chosen = "tests/device/cuda/test_kernels.py", "-k", "3-single or retraced or race or flow and 3"
        result = _last_line(program, "--error-exitcode", "1", *PYTEST, *chosen, purpose="sanitizer")
    yield "compute-sanitizer", result


def reference(gpu, configs=256):
    """Z^(sector)/Z on 2³×2 at β = 5.7, beside an independent program's."""
    for estimator, values in REFERENCE.items():
        for name, right in values.items():
            ratios = {"sectors": name, "estimator": estimator} | (
                {"walks": 24} if estimator == "hopping" else {}
            )
            sections = {"lattice": {"beta": 5.7, "L": 2, "T": 2}, "ratios": ratios}
            pilots = run_in_memory(sections, 1, 1).records["ratios-T2-pilot"].values()
            with using(gpu):
                folder = run_in_memory(sections, configs // 8 if "e=" in name else configs, 2, pilots)
            found = ratio_samples(folder, 2).ratio(parse_sector(name, SymmetryGroup(2, 3)))
            mean, error = found.mean(), stats.sem(found)
            yield (
                f"{name}, by {estimator}",
                "FAILED: " * int(abs(mean - right) > 4 * error) + f"{mean:.4f} ± {error:.4f}, for {right}",
            )


def _timed(work, *arguments):
    """On a card, a first call fills the caches. A core's work is too long for those to matter."""
    if device() is not CPU:
        work(*arguments)
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


def updates(gpu):
    rng, improved = np.random.default_rng(0), Improved(2.4, xi=3, u_s=0.8055)
    cases = [(Wilson(5.7), 8, 3, 128), (Wilson(5.7), 10, 3, 128), (Wilson(6.2), 32, 32, 1)]
    for action, L, T, count in [*cases, (improved, 6, 18, 64), (improved, 16, 32, 8)]:
        theory, slab, sweeps = YangMills(action, L), T == 3, 300 if action.has_rectangles else 1500
        with using(gpu):
            fields = thermalised(theory, T + slab, count, 10, rng)
            seconds = _timed(partial(theory.update, slab=slab), fields, sweeps, rng)
        each = seconds / (sweeps * count * L**3 * (4 * T - 3 * slab))
        yield f"{count} of {L}^3x{T}{' slabs' * slab}, {action.key}", f"{each * 1e9:.3f} ns a link"


def hop_seconds(rng):
    """Of one slab of row A3, with as many slabs at a time as a unit has."""
    (job,) = jobs_of(
        run_file_from({"lattice": {"beta": 5.7, "L": 8, "T": 6}, "ratios": {"sectors": "p=1,0,0 C=+"}}), 1
    )
    count = max(2, device().fewest_slabs(job.theory.action, 8, job.theory.field_bytes(4)))
    slabs = tiles(thermalised(job.theory, 6, count // 2, 60, rng), [3, 3], 3)
    return _timed(hop_slabs, job.theory, job.families[0], slabs, 4, 1800, 0.35, job.stream) / len(slabs)


def ring_seconds(rng):
    """With its share of the chains, for the counts that the pilot finds on this lattice."""
    (job,) = jobs_of(run_file_from(CENSUS), 1)
    measurements, timed, chains = 159, 40, chains_per_unit(job.theory, job.T)
    tuning = CensusTuning(Thermalisation(60, 60, True, {}), 3, 72, 625, timed, chains)
    boundaries = job.run_chains(replace(tuning, measurements=1), 0, job.stream)["boundaries"][:3]
    chain = _timed(job.run_chains, tuning, 0, job.stream) / chains * measurements / timed
    return 3 * chain + _timed(job._ring, tuning, boundaries, job.stream)


def measurement_seconds(rng):
    (job,) = jobs_of(run_file_from(STANDARD), 1)
    tuning = replace(job._tuning(None), measurements=24)
    return (
        _timed(job.sample, tuning, thermalised(job.theory, job.T, tuning.chains, 20, rng), rng)
        / tuning.chains
    )


def gains(gpu):
    """Both devices have the same estimators, so the time of the same work gives variance × time."""
    works = {
        "a hop of row A3": hop_seconds,
        "the census": ring_seconds,
        "the standard method": measurement_seconds,
    }
    with ProcessPoolExecutor(len(works), get_context("spawn")) as cores, using(gpu):
        on_a_core = {name: cores.submit(work, np.random.default_rng(0)) for name, work in works.items()}
        on_the_card = {name: work(np.random.default_rng(0)) for name, work in works.items()}
        for name, own in on_the_card.items():
            core = on_a_core[name].result()
            yield name, f"{core / own:.0f} times one core with {CPU.name}: {own:.3g} s against {core:.3g} s"


PARTS = {part.__name__: part for part in (registers, tests, sanitizer, reference, updates, gains)}

if __name__ == "__main__":
    card, failed = checked_card([(Wilson(5.7), np.dtype(np.complex64))]), False
    print(card.name)
    for part in sys.argv[1:] or PARTS:
        for subject, result in PARTS[part](Cuda(card.name)):
            print(f"{subject:40} {result}", flush=True)
            failed |= result.startswith("FAILED")
    sys.exit(failed)
