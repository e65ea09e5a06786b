"""The time of a link update against the size of the lattice, and with the improved action. All take turns.

python benchmarks/kernel_sizes.py
"""

import numpy as np

from glueball._action import Improved, Wilson
from glueball._bench import KernelTimer, mixed

SIZES = (4, 8, 10, 12, 16)
ROUNDS = 7


def main() -> None:
    timers = {f"L = {L}": KernelTimer(L, Wilson(5.7)) for L in SIZES}
    timers["L = 8, improved"] = KernelTimer(8, Improved(2.4, xi=3, u_s=0.8055))
    times = np.array([[mixed(timer.nanoseconds()) for timer in timers.values()] for _ in range(ROUNDS)])
    ratios = np.median(times / times[:, [SIZES.index(8)]], axis=0)
    for name, time, ratio in zip(timers, np.median(times, axis=0), ratios, strict=True):
        print(f"{name:16} {time:5.1f} ns a link, {ratio:.2f} times that of L = 8")


if __name__ == "__main__":
    main()
