import os

import pytest

LAUNCHERS = ("SLURM_", "PMI_", "PMIX_", "OMPI_COMM_", "MV2_COMM_", "MPI_LOCAL", "PALS_", "ALPS_")


@pytest.fixture
def environment(monkeypatch):
    """Sets the variables of "A=1 B=2", and clears those of any batch job that runs the tests."""

    def use(text):
        for name in [name for name in os.environ if name.startswith(LAUNCHERS)]:
            monkeypatch.delenv(name)
        for word in text.split():
            monkeypatch.setenv(*word.split("="))

    return use
