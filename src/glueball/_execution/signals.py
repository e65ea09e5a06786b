"""Signals as a polite request to stop."""

import contextlib
import signal
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGUSR2, signal.SIGHUP)
# A wrapper may pass on a signal that its child has had too.
_ECHO_SECONDS = 0.1


@dataclass
class StopFlag:
    """Call it to learn whether a stop was requested; `received` is the first signal that came."""

    received: signal.Signals | None = None
    received_at: float = 0.0
    insisted: bool = False  # by a further Ctrl-C

    def __call__(self) -> bool:
        return self.received is not None


@contextlib.contextmanager
def stop_on_signals() -> Iterator[StopFlag]:
    """Python allows handlers on the main thread only: elsewhere the flag simply stays down."""
    flag = StopFlag()

    def request_stop(number: int, _frame: object) -> None:
        if flag.received is None:
            flag.received, flag.received_at = signal.Signals(number), time.monotonic()
        elif number == signal.SIGINT and time.monotonic() - flag.received_at > _ECHO_SECONDS:
            flag.insisted = True

    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in STOP_SIGNALS:
                previous = signal.getsignal(number)
                if number == signal.SIGHUP and previous == signal.SIG_IGN:
                    continue  # nohup
                signal.signal(number, request_stop)
                stack.callback(signal.signal, number, signal.SIG_DFL if previous is None else previous)
        yield flag
