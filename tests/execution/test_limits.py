import os
import resource

import pytest

from glueball import GlueballError
from glueball._execution import cgroups
from glueball._execution.cores import available_cores
from glueball._execution.executor import open_executor
from glueball._execution.memory import check_memory, machine_memory
from glueball._execution.world import nodes_of

MB = 2**20
V1 = "4:memory:/slurm/job/step\n2:cpu,cpuacct:/slurm/job/step\n0::/\n"


@pytest.fixture
def machine(tmp_path, monkeypatch, environment):
    """Sixteen cores, and these files of control groups."""

    def use(membership="", files=None, variables=""):
        for name, text in {"membership": membership, **(files or {})}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}")
        environment(variables)

    monkeypatch.setattr(cgroups, "ROOT", tmp_path)
    monkeypatch.setattr(cgroups, "MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(os, "cpu_count", lambda: 16)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    return use


@pytest.mark.parametrize(
    ("membership", "files", "variables"),
    [
        ("0::/job/step\n", {"job/step/memory.max": "max", "job/memory.max": 300 * MB}, ""),
        (
            V1,
            {
                "memory/memory.limit_in_bytes": 2**63 - 4096,
                "memory/slurm/job/memory.limit_in_bytes": 300 * MB,
            },
            "",
        ),
        (V1, {"memory/memory.limit_in_bytes": 300 * MB}, ""),  # a container sees its own group as the root
        ("", {}, "SLURM_MEM_PER_NODE=300"),
        ("", {}, "SLURM_MEM_PER_CPU=100 SLURM_CPUS_ON_NODE=3"),
        ("0::/\n", {"memory.max": 300 * MB}, "SLURM_MEM_PER_NODE=0"),
        # One of the two is a parent job's.
        ("", {}, "SLURM_MEM_PER_NODE=50 SLURM_MEM_PER_CPU=100 SLURM_CPUS_ON_NODE=3"),
        ("", {}, "SLURM_MEM_PER_NODE=300 SLURM_MEM_PER_CPU=10 SLURM_CPUS_ON_NODE=3"),
        ("0::/\n", {"memory.max": 300 * MB}, "SLURM_MEM_PER_NODE=50 SLURM_MEM_PER_CPU=4000"),
    ],
)
def test_the_memory_is_the_job_s(machine, membership, files, variables):
    machine(membership, files, variables)
    assert machine_memory() == 300 * MB


@pytest.mark.parametrize(
    ("membership", "files", "variables"),
    [
        ("0::/job/step\n", {"job/step/cpu.max": "max 100000", "job/cpu.max": "250000 100000"}, ""),
        (
            V1,
            {
                "cpu/cpu.cfs_quota_us": -1,
                "cpu/cpu.cfs_period_us": 100000,
                "cpu/slurm/job/cpu.cfs_quota_us": 300000,
                "cpu/slurm/job/cpu.cfs_period_us": 100000,
            },
            "",
        ),
        ("", {}, "SLURM_CPUS_ON_NODE=3"),
        ("", {}, "SLURM_CPUS_ON_NODE=12 SLURM_STEP_NUM_TASKS=8 SLURM_STEP_TASKS_PER_NODE=4(x2)"),
        ("", {}, "PMI_SIZE=5 MPI_LOCALNRANKS=5"),
    ],
)
def test_the_cores_are_this_copy_s_share_of_the_job_s(machine, membership, files, variables):
    machine(membership, files, variables)
    assert available_cores() == 3


def test_copies_on_one_node_share_its_memory(machine):
    machine(variables="SLURM_MEM_PER_NODE=1000 SLURM_STEP_NUM_TASKS=3 SLURM_STEP_TASKS_PER_NODE=3")
    nodes = open_executor(1, mpi=False).nodes
    check_memory(250 * MB, nodes)
    with pytest.raises(GlueballError, match=r"\(3 at 0.39 GB a worker\), but may have 1.05 GB"):
        check_memory(300 * MB, nodes)


@pytest.mark.parametrize(
    ("variables", "named"),
    [
        ("SLURM_MEM_PER_NODE=50", r"0.05 GB \(SLURM_MEM_PER_NODE=50\) on"),
        ("SLURM_MEM_PER_NODE=50 SLURM_MEM_PER_CPU=30 SLURM_CPUS_ON_NODE=2", r"\(SLURM_MEM_PER_CPU=30\) on"),
        ("SLURM_MEM_PER_NODE=4000", "0.31 GB on"),
    ],
)
def test_a_refusal_names_the_variable_that_sets_the_limit(machine, variables, named):
    machine("0::/\n", {"memory.max": 300 * MB}, variables)
    with pytest.raises(GlueballError, match=named):
        check_memory(400 * MB, 1)


def test_every_node_of_a_job_must_hold_its_ranks():
    nodes = nodes_of([("first", 1000 * MB)] * 3 + [("second", 1000 * MB)] * 3)
    assert [(node.name, node.workers, node.ranks) for node in nodes] == [("first", 2, 3), ("second", 3, 3)]
    check_memory(200 * MB, nodes)
    with pytest.raises(GlueballError, match="on second: use at most 2 ranks a node"):
        check_memory(300 * MB, nodes)


def test_a_limit_on_each_process_counts(monkeypatch):
    monkeypatch.setattr(
        resource, "getrlimit", lambda kind: (200 * MB if kind == resource.RLIMIT_AS else -1, -1)
    )
    check_memory(100 * MB, 1)
    with pytest.raises(GlueballError, match="ulimit -v"):
        check_memory(150 * MB, 1)
