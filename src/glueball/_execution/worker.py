"""The life of a worker process: answer requests until the parent kills it, or dies."""

import ctypes
import os
import select
import signal
import sys
import threading
import time
from multiprocessing.connection import Connection

from glueball._execution.pool import PAUSE_REQUEST, answer

NUMBER_VARIABLE = "GLUEBALL_WORKER"

_PR_SET_PDEATHSIG = 1
_messages = select.poll()


def serve(descriptor: int, parent: int) -> None:
    _die_with(parent)
    connection = Connection(descriptor)
    _messages.register(descriptor, select.POLLIN)
    try:
        while True:
            if (request := connection.recv_bytes()) != PAUSE_REQUEST:
                connection.send_bytes(answer(request))
    except (EOFError, OSError):
        return


def pause_requested() -> bool:
    """Nothing else is sent to a worker while it is busy. In any other process this never holds."""
    return bool(_messages.poll(0))


def worker_number() -> int:
    """Among the workers of its run on this node."""
    return int(os.environ.get(NUMBER_VARIABLE, 0))


def _die_with(parent: int) -> None:
    if sys.platform == "linux":  # acts even inside a call that holds the GIL
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
