"""How often is a run three errors off with no warning, and how often is a sound run warned?

python validation/warning_rates/rates.py FOLDER sample  # keeps every run in FOLDER, and can be interrupted
python validation/warning_rates/rates.py FOLDER odd     # the seeds on which the warnings were tuned
python validation/warning_rates/rates.py FOLDER even    # the seeds that are quoted
"""

import pickle
import sys
import time
import zlib
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from answers import Numbers, printed, pulls
from setups import REFERENCES, SETUPS, Sections

from glueball._report.boxes import lattice_doubts
from glueball._report.building import build_report
from glueball._report.report import Report
from glueball._runs.in_memory import run_in_memory
from glueball._runs.opening import stored_run
from glueball._store.reader import RunFolder
from glueball._store.records import Record

SEEDS = range(1, 41)
# This says which estimate is given, and not that it is doubtful. So it excuses no miss.
NOTICE = "nothing is subtracted"


class Outcome(NamedTuple):
    setup: str
    pulls: dict[str, float]
    warnings: tuple[str, ...]

    @property
    def off(self) -> bool:
        return any(abs(pull) > 3 for pull in self.pulls.values())

    @property
    def missed(self) -> bool:
        return self.off and all(warning.startswith(NOTICE) for warning in self.warnings)


def kept(folder: Path, name: str, seed: int, sections: Sections, configs: int) -> RunFolder:
    """Each set-up is tuned once, by its seed 0, since a pilot would cost more than one of these runs."""
    path = folder / f"{name} {seed}.pickle"
    if not path.exists():
        records = kept(folder, name, 0, sections, 1).records if seed else {}
        pilots = [units[0] for job, units in records.items() if job.endswith("-pilot")]
        start = time.process_time()
        run = run_in_memory(sections, configs, zlib.crc32(path.stem.encode()), pilots)
        print(f"{path.stem}: {time.process_time() - start:.1f} core-seconds", flush=True)
        path.with_suffix(".part").write_bytes(pickle.dumps(run))
        path.with_suffix(".part").replace(path)
    return pickle.loads(path.read_bytes())


def sample(folder: Path) -> None:
    for name, (sections, configs) in REFERENCES.items():
        kept(folder, name, 1, sections, configs)
    for seed in SEEDS:
        for name, setup in SETUPS.items():
            kept(folder, name, seed, setup.sections, setup.configs)


def reported(run: RunFolder) -> Report:
    """Every SU(3) box here is too small for a glueball. That is no statistical warning, so it is left out."""
    report = build_report([stored_run(run)])
    box = [] if report.beta is None else list(map(str, lattice_doubts(report._study, report.energies)))
    return replace(report, warnings=tuple(warning for warning in report.warnings if warning not in box))


@cache
def long_run(folder: Path, name: str) -> Numbers:
    return printed(reported(kept(folder, name, 1, *REFERENCES[name])))


def outcome(folder: Path, name: str, seed: int) -> Outcome:
    setup = SETUPS[name]
    run = kept(folder, name, seed, setup.sections, setup.configs)
    T = setup.sections["lattice"]["T"]
    # Configurations come in groups. As with --configs, those beyond the total are left out.
    run.add(Record(f"ratios-T{T}-limit", 0, {}, 0.0, {"configs": setup.configs}))
    report = reported(run)
    theory = report._study.runs[0].parameters.theory
    answers = long_run(folder, setup.reference) if setup.reference else None
    return Outcome(name, pulls(report, theory, T, answers), report.warnings)


def print_row(label: str, outcomes: Sequence[Outcome]) -> None:
    sound = [run for run in outcomes if SETUPS[run.setup].sound]
    off, missed, warned = (
        sum(map(bool, column))
        for column in zip(*((r.off, r.missed, r.warnings) for r in outcomes), strict=True)
    )
    print(
        f"{label:28} {len(outcomes):4} runs, {warned:3} warned, {off:3} off, {missed:2} with no warning; "
        f"{sum(bool(run.warnings) for run in sound):2} of {len(sound):3} sound runs warned",
        flush=True,
    )


def rates(folder: Path, seeds: Sequence[int]) -> None:
    outcomes: list[Outcome] = []
    for name in SETUPS:
        outcomes += [outcome(folder, name, seed) for seed in seeds]
        print_row(name, outcomes[-len(seeds) :])
    print()
    for method in dict.fromkeys(name.partition(",")[0] for name in SETUPS):
        print_row(method, [run for run in outcomes if run.setup.startswith(method)])
    print_row("all", outcomes)


if __name__ == "__main__":
    folder, task = Path(sys.argv[1]), sys.argv[2]
    folder.mkdir(parents=True, exist_ok=True)
    if task == "sample":
        sample(folder)
    else:
        rates(folder, {"odd": SEEDS[::2], "even": SEEDS[1::2]}[task])
