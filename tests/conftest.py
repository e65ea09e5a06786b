import pytest
from hypothesis import settings

from glueball._runs.in_memory import run_in_memory
from glueball._runs.opening import stored_run
from glueball._store.reader import read_folder

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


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
