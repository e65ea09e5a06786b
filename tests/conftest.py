import pytest
from hypothesis import settings

from glueball._interface.stored import StoredRun
from glueball._runs.in_memory import run_in_memory

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def simulate():
    return lambda sections, configs, seed=1: StoredRun(run_in_memory(sections, configs, seed))
