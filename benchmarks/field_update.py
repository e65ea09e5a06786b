"""The CPU time of `GaugeField.update` on 8³×16, over that of `glueball bench` for each link. They take turns.

python benchmarks/field_update.py
"""

import time
from unittest.mock import patch

import numpy as np

from glueball import GaugeField
from glueball._bench import BETAS, KernelTimer, mixed

L, T = 8, 16
SWEEPS_PER_ROUND = 200
ROUNDS = 9


def nanoseconds(field: GaugeField, sweeps: int, read_links: bool) -> float:
    started = time.process_time()
    for _ in range(SWEEPS_PER_ROUND // sweeps):
        field.update(sweeps=sweeps)
        if read_links:
            _ = field.links
    return 1e9 * (time.process_time() - started) / (SWEEPS_PER_ROUND * 4 * L**3 * T)


def main() -> None:
    timer, field = KernelTimer(L), GaugeField.thermalised(beta=BETAS[3], L=L, T=T, seed=1)
    calls = [(sweeps, read_links) for read_links in (False, True) for sweeps in (10, 1)]
    rounds = []
    for _ in range(ROUNDS):
        with patch("time.perf_counter", time.process_time):  # so that a busy machine does not count
            bench = timer.nanoseconds()
        rounds.append([mixed(bench), bench["heatbath"], *(nanoseconds(field, *call) for call in calls)])
    names = ["bench, one to four", "bench, heat bath"]
    names += [f"update(sweeps={sweeps})" + ", then links" * read_links for sweeps, read_links in calls]
    times = np.array(rounds)
    for name, own, ratios in zip(names, times.T, (times / times[:, :1]).T, strict=True):
        low, middle, high = np.percentile(ratios, [25, 50, 75])
        print(
            f"{name:30} {np.median(own):6.1f} ns a link, {middle:.2f} times bench ({low:.2f} to {high:.2f})"
        )


if __name__ == "__main__":
    main()
