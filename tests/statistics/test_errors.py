"""Errors neither change pyerrors' global settings nor depend on them."""

import math
from pathlib import Path

import numpy as np
import pytest
from pyerrors import Obs
from scipy.signal import lfilter

import glueball
from glueball._statistics.linear import analysed
from glueball._statistics.samples import Independent

STUDIES = Path(__file__).parents[2] / "studies"


def test_only_a_chain_gets_a_window_even_in_a_sum_with_independent_samples():
    history = lfilter([1], [1, -0.8], np.random.default_rng(1).normal(size=2000))
    chain, separate = Obs([history], ["files"]), Obs([history], [Independent("chains|r1")])
    total = analysed(chain + separate)
    chain.gamma_method()
    plain = history.std(ddof=1) / math.sqrt(len(history))
    assert analysed(2 * separate).dvalue == pytest.approx(2 * plain)
    assert chain.dvalue > 2 * plain
    assert total.dvalue == pytest.approx(math.hypot(chain.dvalue, plain))


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["samples/quickstart", "paper/census-fine"])
def test_a_report_leaves_the_settings_alone_and_ignores_them(folder, monkeypatch):
    report = glueball.report(STUDIES / folder)
    assert (Obs.S_dict, Obs.tau_exp_dict, Obs.S_global) == ({}, {}, 2)
    ensembles = {name for row in report.energies if row.energy is not None for name in row.energy.mc_names}
    assert ensembles
    monkeypatch.setattr(Obs, "S_dict", dict.fromkeys(ensembles, 5.0))
    monkeypatch.setattr(Obs, "S_global", 5.0)
    monkeypatch.setattr(Obs, "tau_exp_global", 3.0)
    assert str(glueball.report(STUDIES / folder).details) == str(report.details)
