import contextlib
import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glueball._store import rounds as module
from glueball._store.rounds import Checkpoint, Paused, once, rounds, seconds_in_flight
from glueball._store.state import State
from glueball._symmetry.channel import Channel


def nested(work):
    """Loops in and after one another, with code between them that reads and changes their state."""
    rng, field, seen = np.random.default_rng(1), np.zeros(5), []
    for outer in rounds(3, rng, field, seen):
        field += rng.random()
        for inner in rounds(4, rng, field, innermost=True):
            work["inner", outer, inner] += 1
            field *= rng.random(5)
        seen.append(once(lambda f=field: {"sum": f.sum(), "draw": rng.random(2)}, rng))
    before = field.copy()
    for number in rounds(None, field, rng):
        field += rng.random(5)
        if number == 2:
            break
    for number in rounds(None, seen, rng, until=lambda: len(seen) == 6):
        work["last", number] += 1
        seen.append(rng.random())
    return repr([before.tolist(), field.tolist(), seen, rng.random()])


def call(folder, work, chances, origin="a"):
    """The result, or None if it was stopped after so many chances to stop."""
    answers = itertools.chain([False] * chances, [True])
    with contextlib.suppress(Paused), Checkpoint(folder, "job", 7, origin, answers.__next__).active():
        return nested(work)


@pytest.fixture(scope="module", autouse=True)
def _every_round_is_worth_a_copy():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "_WORK_PER_COPY", 0)
        patch.setattr("os.fsync", lambda _: None)
        yield


@settings(max_examples=12)
@given(cuts=st.lists(st.integers(0, 9), min_size=1, max_size=5), largest=st.sampled_from([0, 2**20]))
def test_however_a_task_is_cut_it_gives_the_same_and_repeats_no_round(tmp_path_factory, cuts, largest):
    folder, work, whole = tmp_path_factory.mktemp("cut"), Counter(), Counter()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "_LARGEST_COPY_BYTES", largest)
        result = next(filter(None, (call(folder, work, chances) for chances in itertools.cycle(cuts))))
    assert result == nested(whole)
    assert work == whole


def test_a_damaged_file_costs_only_its_own_loop(tmp_path):
    expected = nested(Counter())
    call(tmp_path, Counter(), 20)
    files = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    assert len(files) == 4
    for path, data in files.items():
        for place in range(0, len(data), 61):
            for other, intact in files.items():
                other.write_bytes(intact)
            path.write_bytes(data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :])
            assert call(tmp_path, Counter(), 1000) == expected
            path.parent.mkdir(exist_ok=True)


def test_a_checkpoint_of_another_origin_is_ignored_with_its_seconds(tmp_path):
    work, whole = Counter(), Counter()
    call(tmp_path, Counter(), 12)
    assert (
        seconds_in_flight(tmp_path)["job", 7] == Checkpoint(tmp_path, "job", 7, "a", bool).earlier_seconds > 0
    )
    assert call(tmp_path, work, 1000, origin="b") == nested(whole)
    assert work == whole
    assert seconds_in_flight(tmp_path) == {}


def test_a_task_that_is_killed_keeps_its_last_periodic_save(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "_SECONDS_BETWEEN_SAVES", 0)
    monkeypatch.setattr(module, "_WORK_PER_SAVE", 0)
    call(tmp_path, Counter(), 1000)
    work = Counter()
    assert call(tmp_path, work, 1000) == nested(Counter())
    assert list(work) == [("last", 2)]


def test_values_come_back_with_their_types_and_their_order_in_memory(tmp_path):
    array = np.arange(24.0).reshape(2, 3, 4).transpose(1, 2, 0)
    values = [{Channel((1, 0, 0), (0, 0, 0)): (np.float32(0.1), 1j, None, "a", float("inf"))}, array]
    with (tmp_path / "state").open("wb") as file:
        State.of(3, [values]).write(file, "a")
    restored = []
    State.read(tmp_path / "state", "a").restore([restored])
    assert repr(restored) == repr(values)
    assert restored[1].strides == array.strides
