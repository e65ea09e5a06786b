import contextlib
import errno
import fcntl
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from glueball import GlueballError
from glueball._store import lease
from glueball._store.folder import FolderWriter, Record, read_folder
from glueball._store.lock import LOCK_NAME, lock_folder

HOLD = """
import pathlib, sys
from glueball._store.lock import lock_folder
with lock_folder(pathlib.Path(sys.argv[1])):
    print(flush=True)
    input()
"""


def refuse(*_):
    raise OSError(errno.ENOSYS, "Function not implemented")


FLOCKS = {"working": fcntl.flock, "missing": refuse, "idle": lambda *_: None}


@pytest.fixture(params=FLOCKS)
def any_flock(request, monkeypatch):
    monkeypatch.setattr(fcntl, "flock", FLOCKS[request.param])


@pytest.fixture
def idle_flock(monkeypatch):
    monkeypatch.setattr(fcntl, "flock", FLOCKS["idle"])


def is_free(folder):
    try:
        with lock_folder(folder):
            return True
    except GlueballError as error:
        assert "another run" in str(error)
        return False


def left_by_a_killed_run(folder, **changes):
    """The claim of this process, with other values for some of its words."""
    with lock_folder(folder):
        words = dict(zip(lease._Claim.__annotations__, (folder / LOCK_NAME).read_text().split(), strict=True))
    (folder / LOCK_NAME).write_text(" ".join((words | changes).values()) + "\n")


def test_one_holder_at_a_time(tmp_path, any_flock):
    with lock_folder(tmp_path):
        assert [is_free(tmp_path), is_free(tmp_path)] == [False, False]
    assert is_free(tmp_path)


def test_another_process_is_kept_out_until_the_moment_that_it_is_killed(tmp_path, any_flock):
    pipe = subprocess.PIPE
    with subprocess.Popen([sys.executable, "-c", HOLD, tmp_path], stdin=pipe, stdout=pipe) as holder:
        holder.stdout.readline()
        assert not is_free(tmp_path)
        holder.kill()
        os.waitid(os.P_PID, holder.pid, os.WEXITED | os.WNOWAIT)  # dead, but still in the process table
        assert is_free(tmp_path)


def test_of_runs_that_take_over_together_one_wins(tmp_path, idle_flock):
    def contend(_):
        with contextlib.ExitStack() as stack:
            together.wait()
            try:
                stack.enter_context(lock_folder(tmp_path))
            except GlueballError:
                return False
            finally:
                together.wait()
            return True

    together = Barrier(4, timeout=60)
    for _ in range(30):
        (tmp_path / LOCK_NAME).write_text("12 some-other-node\n")
        os.utime(tmp_path / LOCK_NAME, (0, 0))
        with ThreadPoolExecutor(4) as pool:
            assert sum(pool.map(contend, range(4))) == 1


@pytest.mark.parametrize(
    ("changes", "free"),
    [
        ({}, False),
        ({"birth": "1"}, True),  # its number has gone to another process
        ({"space": "1", "host": "another-container"}, True),  # whose flock is gone
        ({"space": "1", "flock": "none"}, False),
        ({"kernel": "another", "pid": "999999999"}, False),  # another host of the same name
    ],
)
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_claim_is_void_only_if_its_process_is_known_to_be_dead(tmp_path, changes, free):
    left_by_a_killed_run(tmp_path, **changes)
    assert is_free(tmp_path) == free


def test_a_copy_of_a_running_folder_is_free(tmp_path):
    (tmp_path / "run").mkdir()
    with lock_folder(tmp_path / "run"):
        assert is_free(shutil.copytree(tmp_path / "run", tmp_path / "copy"))


def test_a_lease_from_another_host_holds_until_it_expires(tmp_path, any_flock):
    left_by_a_killed_run(tmp_path, kernel="another", host="some-other-node")
    assert not is_free(tmp_path)
    os.utime(tmp_path / LOCK_NAME, (0, 0))
    assert is_free(tmp_path)


@pytest.mark.parametrize("content", [b"\0\0\0", b"12 node 0 77", b"\xff\xfe\n\n"])
def test_a_torn_lock_file_keeps_nobody_out_for_good_and_lets_no_two_in(tmp_path, idle_flock, content):
    (tmp_path / LOCK_NAME).write_bytes(content)
    with lock_folder(tmp_path):
        assert not is_free(tmp_path)


def test_a_run_that_lost_its_lease_while_suspended_writes_no_more(tmp_path, idle_flock, monkeypatch):
    monkeypatch.setattr(lease, "_TRUSTED_SECONDS", 0)
    with pytest.raises(GlueballError, match="another run took it"), FolderWriter(tmp_path, {}) as suspended:
        os.utime(tmp_path / LOCK_NAME, (0, 0))
        monkeypatch.setattr(lease, "kernel_id", lambda: "another")
        with FolderWriter(tmp_path, {}) as successor:
            successor.append(Record("job", 0, {}, 1.0, {}))
        suspended.append(Record("job", 1, {}, 1.0, {}))
    folder = read_folder(tmp_path)
    assert (list(folder.records["job"]), folder.damage) == ([0], [])
