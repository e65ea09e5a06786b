import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from glueball._execution.signals import stop_on_signals


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_the_first_signal_is_recorded_and_the_handler_restored(number):
    before = signal.getsignal(number)
    with stop_on_signals() as stop:
        assert not stop()
        signal.raise_signal(number)
        signal.raise_signal(signal.SIGTERM)
        assert stop() and stop.received == number
    assert signal.getsignal(number) == before


@pytest.mark.parametrize(("handler", "stops"), [(signal.SIG_DFL, True), (signal.SIG_IGN, False)])
def test_a_hangup_stops_the_run_except_under_nohup(handler, stops):
    before = signal.signal(signal.SIGHUP, handler)
    with stop_on_signals() as stop:
        signal.raise_signal(signal.SIGHUP)
    signal.signal(signal.SIGHUP, before)
    assert stop() == stops


def test_other_threads_get_a_flag_that_stays_down():
    def enter():
        with stop_on_signals() as stop:
            return stop()

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(enter).result() is False
