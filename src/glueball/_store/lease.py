"""Who holds a folder, as lines of its lock file. It needs no help from the file system's own locks.

A claim states which line of the file it expects to be. Appends are ordered, so of several runs that read the
same file and then claim it, only one is right. The last claim that is right holds the folder.
"""

import contextlib
import os
import secrets
import socket
import threading
import time
from dataclasses import astuple, dataclass, fields
from pathlib import Path

from glueball._errors import GlueballError
from glueball._store.processes import birth, is_running, kernel_id, process_space

LEASE_SECONDS = 60.0
_TRUSTED_SECONDS = 1.0
_ATTEMPTS = 3


@dataclass(frozen=True)
class _Claim:
    pid: str
    host: str
    line: str
    birth: str
    kernel: str
    space: str
    inode: str
    flock: str
    token: str  # for threads of one process

    def is_alive(self, me: "_Claim") -> bool | None:
        """None where the process cannot be asked."""
        if self.kernel != me.kernel:
            return None
        if self.inode != me.inode:
            return False  # the folder is a copy
        if self.space == me.space:
            return is_running(int(self.pid), self.birth)
        return False if self.flock == me.flock == "flock" else None  # another container on this host


class Lease:
    def __init__(self, path: Path, has_flock: bool) -> None:
        """`has_flock` says that this process holds an flock which keeps out the others of its host."""
        self._path, self._has_flock = path, has_flock
        self._mine: _Claim | None = None
        self._confirmed = 0.0
        self._released, self._turn = threading.Event(), threading.Lock()

    def __enter__(self) -> "Lease":
        self._acquire()
        threading.Thread(target=self._keep, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._released.set()
        with self._turn, contextlib.suppress(OSError):
            if self._read()[0] == self._mine:
                os.truncate(self._path, 0)

    def confirm(self) -> None:
        """Call this before writing: a run that was suspended may have lost the folder meanwhile."""
        with self._turn:
            if self._released.is_set() or 0 <= time.time() - self._confirmed < _TRUSTED_SECONDS:
                return
            if self._read()[0] != self._mine:
                raise GlueballError(
                    f"the lock on {self._path.parent} was deleted, or another run took it while this one was "
                    "suspended. Nothing already stored is lost: run again to continue"
                )
            os.utime(self._path)
            self._confirmed = time.time()

    def _keep(self) -> None:
        while not self._released.wait(LEASE_SECONDS / 6):
            with contextlib.suppress(OSError, GlueballError):  # the writer learns of it when it next writes
                self.confirm()

    def _acquire(self) -> None:
        for _ in range(_ATTEMPTS):
            holder, text = self._read()
            me = self._claim(len(text.splitlines()))
            if holder:
                self._yield_to(holder, me)
            with self._path.open("a") as file:
                file.write("\n" * (text[-1:] not in ("", "\n")) + " ".join(astuple(me)) + "\n")
            if self._read()[0] == me:
                self._mine = me
                return
        raise GlueballError(f"another run is starting in {self._path.parent}: choose another folder")

    def _yield_to(self, holder: _Claim, me: _Claim) -> None:
        rival = f"another run (process {holder.pid} on {holder.host}) is writing to {self._path.parent}"
        if alive := holder.is_alive(me):
            raise GlueballError(f"{rival}: wait for it to end, or choose another folder")
        with self._path.open("rb") as file:  # opening makes NFS ask the server
            left = LEASE_SECONDS - (time.time() - os.fstat(file.fileno()).st_mtime)
        if alive is None and left > 0:
            raise GlueballError(
                f"{rival}; if it has died, try again in {left + 1:.0f} s or delete {self._path}"
            )

    def _claim(self, line: int) -> _Claim:
        pid, host = os.getpid(), "_".join(socket.gethostname().split()) or "unnamed"
        inode, flock = self._path.stat().st_ino, "flock" if self._has_flock else "none"
        words = pid, host, line, birth(pid), kernel_id() or host, process_space(), inode, flock
        return _Claim(*map(str, (*words, secrets.token_hex(4))))

    def _read(self) -> tuple[_Claim | None, str]:
        try:
            text = self._path.read_text(errors="replace")
        except FileNotFoundError:
            return None, ""
        holder = None
        for position, words in enumerate(line.split() for line in text.splitlines()):
            if len(words) == len(fields(_Claim)) and words[2] == str(position) and words[0].isdecimal():
                holder = _Claim(*words)
        return holder, text
