"""Signals as a polite request to stop."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from dataclasses import dataclass

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGUSR2, signal.SIGHUP)


@dataclass
class StopFlag:
    """Call it to learn whether a stop was requested; `received` is the first signal that came."""

    received: signal.Signals | None = None

    def __call__(self) -> bool:
        return self.received is not None


@contextlib.contextmanager
def stop_on_signals() -> Iterator[StopFlag]:
    """Python allows handlers on the main thread only: elsewhere the flag simply stays down."""
    flag = StopFlag()

    def request_stop(number: int, _frame: object) -> None:
        flag.received = flag.received or signal.Signals(number)

    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in STOP_SIGNALS:
                previous = signal.getsignal(number)
                if number == signal.SIGHUP and previous == signal.SIG_IGN:
                    continue  # nohup
                signal.signal(number, request_stop)
                stack.callback(signal.signal, number, signal.SIG_DFL if previous is None else previous)
        yield flag
