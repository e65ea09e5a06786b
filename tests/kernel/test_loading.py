import sys

import pytest

from glueball import GlueballError, _kernel


@pytest.fixture
def without(monkeypatch):
    def remove(*names):
        for name in names:
            monkeypatch.setitem(sys.modules, f"glueball._kernel._{name}", None)
        _kernel._load.cache_clear()

    monkeypatch.delenv("GLUEBALL_ISA", raising=False)
    yield remove
    _kernel._load.cache_clear()


@pytest.mark.parametrize("missing", [("avx512", "avx2"), ("cpu",)])
def test_the_portable_kernel_stands_in_for_those_that_were_not_built(without, missing):
    without(*missing)
    assert _kernel.instruction_sets() == ["portable"]
    assert _kernel.kernel().__name__.endswith("_portable")


@pytest.mark.skipif(_kernel.instruction_sets() == ["portable"], reason="needs AVX2")
def test_a_slower_kernel_is_announced_and_never_replaces_one_that_was_asked_for(without, monkeypatch):
    assert _kernel.missed_speed() is None
    without("avx512", "avx2")
    assert "slower portable" in _kernel.missed_speed()
    monkeypatch.setenv("GLUEBALL_ISA", "avx2")
    with pytest.raises(GlueballError, match="only portable"):
        _kernel.kernel()


def test_no_kernel_at_all_gets_a_message(without):
    without("avx512", "avx2", "portable")
    with pytest.raises(GlueballError, match="install glueball again"):
        _kernel.kernel()


def test_a_kernel_from_other_sources_is_not_used(without, monkeypatch):
    without("avx512", "avx2")
    monkeypatch.delattr(_kernel.kernel(), "INTERFACE")
    without()
    with pytest.raises(GlueballError, match="another version of the sources"):
        _kernel.kernel()
