import pytest

from glueball._store.reader import read_folder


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
