"""How much faster two workers are than one, on the same units of an SU(3) run.

python benchmarks/workers.py
"""

import shutil
import tempfile
import time
from pathlib import Path

import glueball

SECTIONS = {
    "lattice": {"beta": 5.5, "L": 4, "T": 4, "thermalisation": 60},
    "ratios": {
        "sectors": "p=1,0,0 C=+",
        "slabs": 2,
        "guide": False,
        "walks": 8,
        "steps": 1000,
        "move_steps": 2000,
    },
}


def main(scratch: Path) -> None:
    glueball.run(SECTIONS, scratch / "tuned", configs=1, seed=1)
    for attempt in range(2):
        seconds = []
        for workers in (1, 2):
            folder = shutil.copytree(scratch / "tuned", scratch / f"{attempt}-{workers}")
            started = time.perf_counter()
            glueball.run(SECTIONS, folder, configs=21, workers=workers)
            seconds.append(time.perf_counter() - started)
        print(
            f"one worker {seconds[0]:.1f} s, two {seconds[1]:.1f} s: {seconds[0] / seconds[1]:.2f} times",
            flush=True,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as directory:
        main(Path(directory))
