import errno
import fcntl
import os
import socket
import subprocess
import sys

import pytest

from glueball import GlueballError
from glueball._store.lock import LOCK_NAME, lock_folder


@pytest.fixture
def without_flock(monkeypatch):
    def flock(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", flock)


def is_free(folder):
    try:
        with lock_folder(folder):
            return True
    except GlueballError as error:
        assert "another run" in str(error)
        return False


@pytest.mark.parametrize("has_flock", [True, False])
def test_one_holder_at_a_time(tmp_path, request, has_flock):
    if not has_flock:
        request.getfixturevalue("without_flock")
    with lock_folder(tmp_path):
        assert [is_free(tmp_path), is_free(tmp_path)] == [False, False]
    assert is_free(tmp_path)


def test_the_lease_of_a_dead_process_is_void(tmp_path, without_flock):
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as process:
        (tmp_path / LOCK_NAME).write_text(f"{process.pid} {socket.gethostname()}\n")
    assert is_free(tmp_path)


def test_a_lease_from_another_host_holds_until_it_expires(tmp_path, without_flock):
    (tmp_path / LOCK_NAME).write_text("12 some-other-node\n")
    assert not is_free(tmp_path)
    os.utime(tmp_path / LOCK_NAME, (0, 0))
    assert is_free(tmp_path)
