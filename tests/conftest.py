import os

import pytest
from hypothesis import settings

from glueball._runs.in_memory import run_in_memory
from glueball._runs.opening import stored_run
from glueball._store.reader import read_folder

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

# Open MPI starts no more ranks than there are cores, and none as root, unless it is told to.
os.environ.update(
    OMPI_ALLOW_RUN_AS_ROOT="1",
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
    OMPI_MCA_rmaps_base_oversubscribe="1",
    PRTE_MCA_rmaps_default_mapping_policy=":oversubscribe",
)


@pytest.fixture(scope="session")
def simulate():
    return lambda sections, configs, seed=1: stored_run(run_in_memory(sections, configs, seed))


@pytest.fixture(scope="session")
def stored_bits():
    """Every stored array of a folder, in a form that compares bit for bit."""

    def bits(path):
        return {
            (job, unit, name): array.tobytes()
            for job, records in read_folder(path).records.items()
            for unit, record in records.items()
            for name, array in record.arrays.items()
        }

    return bits
