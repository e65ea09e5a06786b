import contextlib
import os
import subprocess
import sys

import pytest

from glueball import GlueballError
from glueball._execution.launcher import Launch, this_launch
from glueball._execution.mpi import serve_if_worker

STEP = "SLURM_STEP_NUM_TASKS=4 SLURM_STEP_TASKS_PER_NODE=4 SLURM_PROCID=0 SLURM_NODEID=0"
SHELL = f"{STEP} SLURM_PTY_PORT=41107"
PMI2 = "PMI_FD=10 PMI_RANK=0 PMI_SIZE=4"
ALONE = Launch(0, 1, 1)


@pytest.mark.parametrize(
    ("variables", "launch"),
    [
        ("", ALONE),
        ("SLURM_NTASKS=3 SLURM_PROCID=0 SLURM_NTASKS_PER_NODE=3", ALONE),  # a batch script
        (STEP, Launch(0, 4, 4)),
        (f"{STEP} {PMI2}", Launch(0, 4, 4)),
        ("SLURM_STEP_NUM_TASKS=1 SLURM_PROCID=0 PMIX_RANK=0", ALONE),
        (
            "SLURM_STEP_NUM_TASKS=11 SLURM_STEP_TASKS_PER_NODE=4(x2),3 SLURM_PROCID=5 SLURM_NODEID=1",
            Launch(5, 11, 4),
        ),
        (
            "SLURM_STEP_NUM_TASKS=11 SLURM_STEP_TASKS_PER_NODE=4(x2),3 SLURM_PROCID=9 SLURM_NODEID=2",
            Launch(9, 11, 3),
        ),
        (SHELL, ALONE),
        (f"{SHELL} {PMI2}", ALONE),
        (f"{SHELL} PMIX_RANK=0", ALONE),
        (f"{SHELL} PMI_RANK=2 PMI_SIZE=3 MPI_LOCALNRANKS=3", Launch(2, 3, 3)),
        (f"{SHELL} {PMI2} PMI_PORT=node:1 PMI_ID=2 MPI_LOCALNRANKS=3", Launch(2, None, 3)),
        (
            f"{SHELL} OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=6 OMPI_COMM_WORLD_LOCAL_SIZE=2",
            Launch(1, 6, 2),
        ),
        ("MV2_COMM_WORLD_RANK=1 MV2_COMM_WORLD_SIZE=6 MV2_COMM_WORLD_LOCAL_SIZE=2", Launch(1, 6, 2)),
        ("PALS_RANKID=7 PALS_LOCAL_SIZE=4 PMIX_RANK=7", Launch(7, None, 4)),
        ("PALS_RANKID=0 PMI_RANK=0", Launch(0, None, 1)),
        ("PMIX_RANK=3", Launch(3, None, 1)),
        ("ALPS_APP_PE=3", Launch(3, None, 1)),
        ("PMI_RANK=1 PMI_SIZE=2", Launch(1, 2, 1)),
    ],
)
def test_each_launcher_is_known_by_its_environment(environment, variables, launch):
    environment(variables)
    assert this_launch() == launch


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    ("arguments", "terminal", "own_group", "size"),
    [
        ([], True, True, 1),  # typed at the prompt
        ([], True, False, 1),  # $(glueball ...) at the prompt
        (["-c", "echo; read line"], True, True, 1),  # a shell that another program opened
        (["-c", "echo; read line"], True, False, 4),  # srun --pty SCRIPT
        (["-c", "echo; read line"], False, True, 4),  # an srun typed at the prompt
        (["-c", "echo; read line", "/spool/job00003/slurm_script"], False, False, 1),  # an sbatch typed there
    ],
)
def test_the_task_tells_a_prompt_from_a_launch(environment, arguments, terminal, own_group, size):
    with contextlib.ExitStack() as stack:
        ends = os.openpty()[::-1] if terminal else os.pipe()
        for end in ends:
            stack.callback(os.close, end)
        streams = {"stdin": ends[0], "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        task = subprocess.Popen(["sh", *arguments], process_group=0 if own_group else None, **streams)
        stack.enter_context(task)
        stack.callback(task.kill)
        os.write(ends[1], b"" if arguments else b"echo\n")
        task.stdout.readline()
        environment(f"{SHELL} {PMI2} SLURM_TASK_PID={task.pid}")
        assert this_launch().size == size


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(("title", "size"), [("slurmstepd: [3.batch]", 1), ("slurmstepd: [3.0]", 4)])
def test_a_batch_script_is_known_by_its_parent_after_an_exec(environment, title, size):
    command = [title, "-c", "sh -c 'echo $$; read line'; true"]
    with subprocess.Popen(command, executable="sh", stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        environment(f"{SHELL} SLURM_TASK_PID={int(parent.stdout.readline())}")
        assert this_launch().size == size


@pytest.mark.parametrize(
    ("variables", "mpi", "outcome"),
    [
        ("SLURM_NTASKS=4", None, "computes"),
        ("PMI_SIZE=4 PMI_RANK=0", None, "complains"),
        ("PMI_SIZE=4 PMI_RANK=1", None, "leaves"),
        ("PMI_SIZE=4 PMI_RANK=1", False, "computes"),
        ("", True, "complains"),
        ("PALS_RANKID=0 PALS_LOCAL_SIZE=4", None, "complains"),
        ("PALS_RANKID=1 PALS_LOCAL_SIZE=4", None, "leaves"),
        ("PALS_RANKID=0 PALS_LOCAL_SIZE=1", None, "computes"),  # it may be the only rank
        ("PALS_RANKID=1 PALS_LOCAL_SIZE=1", None, "complains"),
    ],
)
def test_without_mpi4py_only_a_parallel_launch_complains(environment, monkeypatch, variables, mpi, outcome):
    monkeypatch.setitem(sys.modules, "mpi4py", None)
    environment(variables)
    if outcome == "complains":
        with pytest.raises(GlueballError, match=r"glueball\[mpi\].*--no-mpi"):
            serve_if_worker(mpi)
    else:
        assert serve_if_worker(mpi) == (outcome == "leaves")
