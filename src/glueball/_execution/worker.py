"""The life of a worker process: answer requests until the parent kills it, or dies."""

import ctypes
import os
import signal
import sys
import threading
import time
from multiprocessing.connection import Connection

from glueball._execution.pool import answer

_PR_SET_PDEATHSIG = 1


def serve(descriptor: int, parent: int) -> None:
    _die_with(parent)
    connection = Connection(descriptor)
    try:
        while True:
            connection.send_bytes(answer(connection.recv_bytes()))
    except (EOFError, OSError):
        return


def _die_with(parent: int) -> None:
    if sys.platform == "linux":  # acts even inside a call that holds the GIL
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
