"""Kills one run 50 times at random moments, and compares its samples with those of undisturbed runs.

python validation/cluster/kills.py
"""

import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import glueball

KILLS = 50
CONFIGS = 6000
RUN_FILE = """
[lattice]
beta = 5.0
L = 2
T = 4

[ratios]
sectors = ["p=0,0,0 e=1,0,0"]
slabs = [2]
steps = 40
move_steps = 60

[variational]
sectors = ["A1++"]
measurements = 8
"""


def stored_configs(folder: Path) -> int:
    ratios = glueball.report(folder).ratios if (folder / "run.json").exists() else ()
    return ratios[0].configs if ratios else 0


def main(scratch: Path) -> None:
    (scratch / "run.toml").write_text(RUN_FILE)

    def command(name: str, *options: str) -> list[str]:
        paths = [str(scratch / "run.toml"), "--out", str(scratch / name)]
        limits = ["--seed", "1", "--configs", str(CONFIGS), "--no-report"]
        return [sys.executable, "-m", "glueball", "run", *paths, *limits, *options]

    def samples(name: str, arguments: list[str]) -> bytes:
        subprocess.run(arguments, check=True, stderr=subprocess.DEVNULL)
        glueball.export(scratch / name, to=scratch / "samples.h5")
        return (scratch / "samples.h5").read_bytes()

    # A shell starts background jobs deaf to SIGINT, and the runs would inherit that while they start up.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    rng, hits, sampling = random.Random(1), 0, False
    for kill in range(KILLS):
        arguments = command("killed", "--workers", rng.choice("12"))
        process = subprocess.Popen(arguments, stderr=subprocess.DEVNULL)
        # The waits grow until one outlasts the pilot, however slow the machine.
        time.sleep(rng.uniform(0, 2.4 if sampling else 1 + kill))
        hits += process.poll() is None
        process.send_signal(rng.choice([signal.SIGKILL, signal.SIGKILL, signal.SIGTERM, signal.SIGINT]))
        process.wait()
        sampling = sampling or stored_configs(scratch / "killed") > 0
    stored = stored_configs(scratch / "killed")
    print(f"{hits} of {KILLS} signals met a running process, and left {stored} of {CONFIGS} configurations")
    reference = samples("killed", command("killed"))
    mpiexec = str(Path(sys.executable).with_name("mpiexec"))
    for name, arguments in {
        "one worker": command("one worker", "--workers", "1"),
        "two workers": command("two workers", "--workers", "2"),
        "three ranks": [mpiexec, "-n", "3", *command("three ranks")],
    }.items():
        print(
            f"{name}: {'the same' if samples(name, arguments) == reference else 'DIFFERENT'} samples",
            flush=True,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as directory:
        main(Path(directory))
