"""The time of a link update on one core, for our kernel and for MILC's, and of a step of the flow."""

import re
import subprocess
import time
from pathlib import Path

import numpy as np

from glueball._action import Wilson
from glueball._device import device
from glueball._errors import GlueballError
from glueball._kernel import HEAT_BATH
from glueball._kernel.lanes import replicas_per_vector
from glueball._sampling.flowing import flowable
from glueball._sampling.thermalise import thermalised
from glueball._theories.gauge.theory import YangMills

BETAS = {2: 2.4, 3: 5.7, 4: 10.7}
OVERRELAXATIONS_PER_HEAT_BATH = 4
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
beta {beta}
steps_per_trajectory {overrelaxations}
qhb_steps 1
fresh
no_gauge_fix
forget
"""


class KernelTimer:
    """One full vector of thermalised L⁴ lattices."""

    def __init__(self, L: int, colours: int = 3) -> None:
        self._rng = np.random.default_rng(0)
        self.action = Wilson(BETAS[colours], colours)
        theory = YangMills(self.action, L)
        replicas = replicas_per_vector(theory.start(np.zeros(1, bool), L, self._rng))
        self._fields = thermalised(theory, L, replicas, 10, self._rng)
        self._links = len(self._fields) * 4 * L**4
        self._sweeps = int(np.clip(10**7 // self._links, 30, 500))

    def nanoseconds(self) -> dict[str, float]:
        """For each link. Every call also moves the links into the lanes and back, and that is included."""
        return {"heatbath": self._time(HEAT_BATH), "overrelaxation": self._time(0)}

    def flow_nanoseconds(self) -> float:
        """For each link and step of three stages. The way into the lanes and one clover are included."""
        fields, steps = flowable(self._fields), max(30, self._sweeps // 4)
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


def milc_nanoseconds(program: Path, L: int) -> float:
    """For each link, in the same mix of updates, by the clock of a serial `su3_ora`."""
    script = _MILC_INPUT.format(
        L=L, beta=BETAS[3], trajectories=_MILC_TRAJECTORIES, overrelaxations=OVERRELAXATIONS_PER_HEAT_BATH
    )
    try:
        output = subprocess.run(
            [program.resolve()], input=script, capture_output=True, text=True, errors="replace"
        ).stdout
    except OSError as error:
        raise GlueballError(f"cannot run {program}: {error.strerror}") from None
    if not (found := re.search(r"^Time = ([0-9.e+-]+) seconds", output, re.MULTILINE)):
        raise GlueballError(f"{program} printed no time; is it MILC's su3_ora?")
    return 1e9 * float(found[1]) / (_MILC_TRAJECTORIES * (1 + OVERRELAXATIONS_PER_HEAT_BATH) * 4 * L**4)
