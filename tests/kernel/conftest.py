import pytest

from glueball._kernel import instruction_sets


@pytest.fixture(params=instruction_sets())
def instruction_set(request, monkeypatch):
    monkeypatch.setenv("GLUEBALL_ISA", request.param)
    return request.param


@pytest.fixture(params=["single", "double"])
def precision(request):
    return request.param
