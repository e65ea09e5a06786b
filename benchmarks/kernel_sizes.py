"""The time of a link update against the size of the lattice. The sizes take turns.

python benchmarks/kernel_sizes.py
"""

import numpy as np

from glueball._action import Wilson
from glueball._bench import KernelTimer, mixed

SIZES = (4, 8, 10, 12, 16)
ROUNDS = 7


def main() -> None:
    timers = [KernelTimer(L, Wilson(5.7)) for L in SIZES]
    times = np.array([[mixed(timer.nanoseconds()) for timer in timers] for _ in range(ROUNDS)])
    ratios = np.median(times / times[:, [SIZES.index(8)]], axis=0)
    for L, time, ratio in zip(SIZES, np.median(times, axis=0), ratios, strict=True):
        print(f"L = {L:2}: {time:5.1f} ns a link, {ratio:.2f} times that of L = 8")


if __name__ == "__main__":
    main()
