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
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from scipy import stats

import glueball
from glueball._action import Improved, Wilson
from glueball._device import using
from glueball._device.cuda.check import checked_card
from glueball._device.cuda.device import Cuda
from glueball._methods.ratios.samples import ratio_samples
from glueball._runs.in_memory import run_in_memory
from glueball._sampling.thermalise import thermalised
from glueball._symmetry.group import SymmetryGroup
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.theory import YangMills

ROOT = Path(__file__).parents[1]
PYTEST = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider"]
REFERENCE = {
    "annealing": {"A1++": 0.01637, "E++": 0.00903, "p=0,0,0 C=+": 0.02893, "p=0,0,0 e=1,0,0": 0.02635},
    "hopping": {"p=0,0,0 e=1,0,0": 0.02635},
}
RUNS = {
    "row A3": ROOT / "examples/paper/A3.toml",
    "the census": {"lattice": {"beta": 5.7, "L": 8, "T": 12}, "census": {"sectors": "A1++"}},
    "the standard method": {"lattice": {"beta": 6.0, "L": 16, "T": 16}, "variational": {"sectors": "A1++"}},
}


def registers(gpu):
    sys.path.append(str(ROOT))
    from tests.device.cuda.nvrtc import compiled

    usage = compiled(3, np.complex64, "sm_90")
    for name in ("overrelax", "heat", "move_top", "loop_sums"):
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
        chosen = "tests/device/cuda/test_kernels.py", "-k", "3-single or isotropic or flow and 3"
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


def updates(gpu):
    rng, improved = np.random.default_rng(0), Improved(2.4, xi=3, u_s=0.8055)
    cases = [(Wilson(5.7), 8, 3, count) for count in (64, 128, 256, 512)]
    for action, L, T, count in [*cases, (Wilson(6.2), 32, 32, 1), (improved, 6, 18, 64)]:
        theory, slab, sweeps = YangMills(action, L), T == 3, 600
        with using(gpu):
            fields, started = thermalised(theory, T + slab, count, 10, rng), time.perf_counter()
            theory.update(fields, sweeps, rng, slab=slab)
        each = (time.perf_counter() - started) / (sweeps * count * L**3 * (4 * T - 3 * slab))
        yield f"{count} of {L}^3x{T}{' slabs' * slab}, {action.key}", f"{each * 1e9:.3f} ns a link"


def gains(gpu):
    """Both devices have the same estimators, so the time of a configuration gives variance × time."""

    with ProcessPoolExecutor(len(RUNS), get_context("spawn")) as cores:
        on_a_core = {name: cores.submit(_seconds, run_file, "cpu") for name, run_file in RUNS.items()}
        on_the_card = {name: _seconds(run_file, "cuda") for name, run_file in RUNS.items()}
        for name, own in on_the_card.items():
            yield name, f"{on_a_core[name].result() / own:.0f} times one core"


def _seconds(run_file, device):
    return glueball.plan(run_file, compare=False, workers=1, device=device).own[0].seconds_per_config


PARTS = {part.__name__: part for part in (registers, tests, sanitizer, reference, updates, gains)}

if __name__ == "__main__":
    card, failed = checked_card([(Wilson(5.7), np.dtype(np.complex64))]), False
    print(card.name)
    for part in sys.argv[1:] or PARTS:
        for subject, result in PARTS[part](Cuda(card.name)):
            print(f"{subject:40} {result}", flush=True)
            failed |= result.startswith("FAILED")
    sys.exit(failed)
