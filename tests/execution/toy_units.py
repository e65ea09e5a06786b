"""Toy work units, and a small driver for them that tests launch with and without mpiexec."""

import ctypes
import os
import signal
import sys
import time


def work(task):
    kind, value = task
    if kind == "square":
        return value**2
    if kind == "environment":
        return os.environ[value]
    if kind == "raise":
        raise value
    if kind == "signal":
        os.kill(os.getpid(), value)
        return "survived"
    os.write(sys.stdout.fileno(), f"{os.getpid()}\n".encode())
    if kind == "heed":
        from glueball._execution.worker import pause_requested

        while not pause_requested():
            time.sleep(0.01)
        return "paused"
    return ctypes.PyDLL(None).sleep(600)  # like a long call into C++ that holds the GIL


def main(mode, folder):
    from glueball import GlueballError
    from glueball._execution.executor import open_executor
    from glueball._execution.mpi import serve_if_worker
    from glueball._execution.signals import stop_on_signals
    from glueball._store.folder import FolderWriter

    def run(*tasks, stop=lambda: False, patient=lambda: False):
        waiting = iter(tasks)
        return (result for _, result in executor.run(work, lambda: next(waiting, None), stop, patient))

    try:
        if serve_if_worker():
            return
        if mode == "bad input":
            raise GlueballError("bad run file")
        with stop_on_signals() as stop, FolderWriter(folder, {}), open_executor(2) as executor:
            if mode == "killed unit":
                list(run(("hang", 0), ("signal", signal.SIGKILL)))
            print(os.getpid(), flush=True)
            for result in run(("hang", 0), ("heed", 0), stop=stop, patient=lambda: not stop.insisted):
                print(result, flush=True)
            squares = sum(run(*[("square", number) for number in range(20)]))
            print(type(executor).__name__, executor.workers, stop.received.name, squares)
    except GlueballError as error:
        sys.exit(f"error: {error}")
