"""Whether mpiexec or srun started this process as one of several, found without loading MPI."""

import contextlib
import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Launch:
    rank: int = 0
    size: int | None = 1  # None where the launcher does not say, and only MPI can
    on_this_node: int = 1

    @property
    def is_surely_parallel(self) -> bool:
        return max(self.size or 1, self.on_this_node, self.rank + 1) > 1


def this_launch() -> Launch:
    """Launchers start inside one another, and each leaves the variables of the outer ones standing."""
    for prefix in ("OMPI", "MV2"):
        if f"{prefix}_COMM_WORLD_SIZE" in os.environ:
            return _stated(*(f"{prefix}_COMM_WORLD_{name}" for name in ("RANK", "SIZE", "LOCAL_SIZE")))
    if "PMI_ID" in os.environ:  # Hydra with -pmi-port
        return _stated("PMI_ID", local="MPI_LOCALNRANKS")
    if "MPI_LOCALNRANKS" in os.environ:  # Hydra, the mpiexec of MPICH and Intel MPI
        return _stated("PMI_RANK", "PMI_SIZE", "MPI_LOCALNRANKS")
    # Not SLURM_NTASKS: a batch script has that too, even when it starts a single process.
    if tasks := number("SLURM_STEP_NUM_TASKS"):
        if _step_is_only_inherited():
            return Launch()
        if tasks > 1 or "PMI_SIZE" not in os.environ:
            return Launch(number("SLURM_PROCID") or 0, tasks, _slurm_tasks_here())
    for rank in ("PALS_RANKID", "PMI_RANK", "PMIX_RANK", "ALPS_APP_PE"):
        if rank in os.environ:
            return _stated(rank, "PMI_SIZE", "PALS_LOCAL_SIZE")
    return Launch(size=number("PMI_SIZE") or 1)


def number(variable: str) -> int | None:
    text = os.environ.get(variable, "")
    return int(text) if text.isdecimal() else None


def _stated(rank: str, size: str = "", local: str = "") -> Launch:
    return Launch(number(rank) or 0, number(size), number(local) or 1)


def _slurm_tasks_here() -> int:
    """Slurm writes 4(x2),3 for four tasks on each of two nodes, and three on the next."""
    runs = re.findall(r"(\d+)(?:\(x(\d{1,6})\))?", os.environ.get("SLURM_STEP_TASKS_PER_NODE", ""))
    counts = [int(tasks) for tasks, nodes in runs for _ in range(int(nodes or 1))]
    node = number("SLURM_NODEID") or 0
    return max(1, counts[node]) if node < len(counts) else 1


def _step_is_only_inherited() -> bool:
    """True at the prompt of `srun --pty`, and in a batch job submitted there: no other task will join in.

    An srun typed at that prompt inherits SLURM_PTY_PORT too, so it takes a look at the task itself.
    """
    if number("SLURM_PROCID"):
        return False
    has_terminal, task = "SLURM_PTY_PORT" in os.environ, number("SLURM_TASK_PID")
    if not task:
        return has_terminal
    try:
        words = _command_line(task)
        has_terminal &= str(Path(f"/proc/{task}/fd/0").readlink()).startswith("/dev/pts/")
        under_job_control = os.getpgid(task) != os.getpgrp()
    except OSError:
        return has_terminal
    runs_no_script = all(word.startswith("-") for word in words[1:])
    at_prompt = has_terminal and (under_job_control or runs_no_script or hasattr(sys, "ps1"))
    return at_prompt or _is_batch_script(task)


def _is_batch_script(task: int) -> bool:
    """Its parent's title says so even after an exec, but some sites hide the processes of root."""
    titles = []
    with contextlib.suppress(OSError):
        titles += _command_line(task)
        titles += _command_line(int(Path(f"/proc/{task}/stat").read_bytes().rpartition(b")")[2].split()[1]))
    return any(re.search(r"/slurm_script$|^slurmstepd: \[\d+\.batch", title) for title in titles)


def _command_line(pid: int) -> list[str]:
    return Path(f"/proc/{pid}/cmdline").read_text(errors="replace").rstrip("\0").split("\0")
