"""The time of a link update on one core or card, for our kernel and for MILC's, and of a step of the flow."""

import re
import subprocess
import time
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from glueball._action import GaugeAction
from glueball._device import CPU, device, on_this_device
from glueball._display.as_json import as_json
from glueball._errors import GlueballError
from glueball._interface.provenance import provenance
from glueball._kernel import HEAT_BATH
from glueball._kernel.lanes import replicas_per_vector
from glueball._runs.parsing import load_request
from glueball._runs.workers import Machine, Say, open_workers
from glueball._sampling.flowing import flowable
from glueball._sampling.thermalise import thermalised
from glueball._theories.gauge.theory import YangMills

BETAS = {2: 2.4, 3: 5.7, 4: 10.7}
_IMPROVED_BETAS, _XI, _U_S = {2: 1.1, 3: 2.4, 4: 4.5}, 3, 0.8055
OVERRELAXATIONS_PER_HEAT_BATH = 4
_LINKS, _FEWEST_SWEEPS, _MOST_SWEEPS = 10**7, 30, 500  # of a timing on one core
_ROUNDS = 5
_FLOW_STEP = 0.02
_MILC_TRAJECTORIES = 10
_MILC_INPUT = """prompt 0
nx {L}
ny {L}
nz {L}
nt {L}
iseed 1
warms 0
trajecs {trajectories}
traj_between_meas {trajectories}
{coupling}
steps_per_trajectory {overrelaxations}
qhb_steps 1
fresh
no_gauge_fix
forget
"""


def timed_kernel(
    L: int, colours: int, action: str, milc: Path | None, machine: Machine, say: Say
) -> dict[str, Any]:
    lattice: dict[str, Any] = {"colours": colours, "L": L, "T": L, "action": action, "beta": BETAS[colours]}
    if action == "improved":
        lattice |= {"beta": _IMPROVED_BETAS[colours], "xi": _XI, "u_s": _U_S}
    request = load_request({"lattice": lattice, "flow": {}})
    tasks = iter([(L, request.runs[0].action, milc)])
    with open_workers(request, machine, say) as worker:
        ((_, result),) = worker.run(on_this_device(_timings), lambda: next(tasks, None), lambda: False)
    return result


def _timings(task: tuple[int, Any, Path | None]) -> dict[str, Any]:
    L, action, milc = task
    timer = KernelTimer(L, action)
    # The two programs take turns, so that a busy machine slows both alike.
    rounds = [
        (timer.nanoseconds(), milc_nanoseconds(milc, L, action) if milc else 0.0) for _ in range(_ROUNDS)
    ]
    times = {name: median(ours[name] for ours, _ in rounds) for name in rounds[0][0]}
    result = {
        "ns_per_link": times,
        "mixed_ns_per_link": mixed(times),
        "flow_ns_per_link": median(timer.flow_nanoseconds() for _ in range(_ROUNDS)),
        "L": L,
        "colours": action.colours,
        "device": "cpu" if device() == CPU else "cuda",
        **as_json(action),
        **provenance(),
    }
    if milc:
        result["milc"] = {
            "mixed_ns_per_link": median(theirs for _, theirs in rounds),
            "speedup": median(theirs / mixed(ours) for ours, theirs in rounds),
        }
    return result


class KernelTimer:
    """As many thermalised L⁴ lattices as fill a vector, or a card."""

    def __init__(self, L: int, action: GaugeAction) -> None:
        self._rng, self.action, theory = np.random.default_rng(0), action, YangMills(action, L)
        replicas = device().fewest_chains(action, L)
        if device() == CPU:
            replicas = replicas_per_vector(
                theory.start(np.zeros(1, bool), L, self._rng), action.has_rectangles
            )
        self._fields = thermalised(theory, L, replicas, 10, self._rng)
        self._links = len(self._fields) * 4 * L**4
        self._sweeps = int(np.clip(_LINKS * device().speed // self._links, _FEWEST_SWEEPS, _MOST_SWEEPS))

    def nanoseconds(self) -> dict[str, float]:
        """For each link. Every call also moves the links into the lanes and back, and that is included."""
        return {"heatbath": self._time(HEAT_BATH), "overrelaxation": self._time(0)}

    def flow_nanoseconds(self) -> float:
        """For each link and step of three stages. The way into the lanes and one clover are included."""
        fields, steps = flowable(self._fields), max(_FEWEST_SWEEPS, self._sweeps // 4)
        started = time.perf_counter()
        device().flow(fields, [[_FLOW_STEP] * steps])
        return 1e9 * (time.perf_counter() - started) / (steps * self._links)

    def _time(self, flags: int) -> float:
        started = time.perf_counter()
        device().update(self.action, self._fields, np.full(self._sweeps, flags, np.uint8), self._rng)
        return 1e9 * (time.perf_counter() - started) / (self._sweeps * self._links)


def mixed(nanoseconds: dict[str, float]) -> float:
    weight = OVERRELAXATIONS_PER_HEAT_BATH
    return (nanoseconds["heatbath"] + weight * nanoseconds["overrelaxation"]) / (1 + weight)


def milc_nanoseconds(program: Path, L: int, action: GaugeAction) -> float:
    """For each link, in the same mix of updates, by the clock of a serial `su3_ora` or `su3_ora_symzk0_a`."""
    coupling, trajectories = f"beta {action.beta}", _MILC_TRAJECTORIES
    if action.has_rectangles:
        coupling, trajectories = "beta 5.0 7.0\nani_dir t\nu0 0.87", 2
    script = _MILC_INPUT.format(
        L=L, coupling=coupling, trajectories=trajectories, overrelaxations=OVERRELAXATIONS_PER_HEAT_BATH
    )
    if action.has_rectangles:
        script = script.replace("no_gauge_fix\n", "")
    try:
        output = subprocess.run(
            [program.resolve()], input=script, capture_output=True, text=True, errors="replace"
        ).stdout
    except OSError as error:
        raise GlueballError(f"cannot run {program}: {error.strerror}") from None
    if not (found := re.search(r"^Time = ([0-9.e+-]+) seconds", output, re.MULTILINE)):
        raise GlueballError(f"{program} printed no time; is it MILC's su3_ora?")
    return 1e9 * float(found[1]) / (trajectories * (1 + OVERRELAXATIONS_PER_HEAT_BATH) * 4 * L**4)
