"""Cards, streams and graphs. The variables STAND_IN_* say what the machine has."""

import os

_recording = None
_used = None
_entered = [None]


def refuse_while_recording():
    if _recording is not None:
        raise RuntimeError("a graph can hold only launches")


def get_current_stream():
    return _used


def enqueue(launch):
    assert _used, "the default stream is not ordered with ours"
    launch() if _recording is None else _recording.append(launch)


class Graph:
    def __init__(self, launches):
        self._launches = launches

    def launch(self, stream):
        for launch in self._launches:
            launch()


class Stream:
    def __init__(self, non_blocking):
        pass

    def use(self):
        global _used
        _used = self

    def __enter__(self):
        _entered.append(self)
        self.use()

    def __exit__(self, *_):
        global _used
        _entered.pop()
        _used = _entered[-1]

    def synchronize(self):
        refuse_while_recording()

    def begin_capture(self):
        global _recording
        _recording = []

    def end_capture(self):
        global _recording
        graph, _recording = Graph(_recording), None
        return graph


class runtime:
    card = 0

    class CUDARuntimeError(RuntimeError):
        def __init__(self, status):
            self.status = status

    @classmethod
    def getDeviceCount(cls):
        if status := os.environ.get("STAND_IN_ERROR"):
            raise cls.CUDARuntimeError(int(status))
        return int(os.environ.get("STAND_IN_CARDS", 1))

    @classmethod
    def setDevice(cls, card):
        cls.card = card
        if path := os.environ.get("STAND_IN_LOG"):
            with open(path, "a") as log:  # noqa: PTH123
                log.write(f"{card}\n")

    @classmethod
    def getDevice(cls):
        return cls.card

    @staticmethod
    def getDeviceProperties(card):
        return {"name": b"Stand-in", "multiProcessorCount": 132, "sharedMemPerBlockOptin": 2**13}

    @staticmethod
    def deviceGetPCIBusId(card):
        return f"0000:{card:02x}:00.0"

    @staticmethod
    def memGetInfo():
        return (int(float(os.environ.get("STAND_IN_BYTES", 8e10))),) * 2
