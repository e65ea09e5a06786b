import pickle

import numpy as np
import pytest

from glueball import GaugeField, GlueballError


@pytest.mark.slow
def test_the_improved_action_gives_its_plaquettes():
    field = GaugeField.thermalised(
        beta=2.4, action="improved", xi=3, u_s=0.8055, L=6, T=18, seed=1, sweeps=150
    )
    assert field.plaquette("spatial") == pytest.approx(0.4202, abs=0.009)
    assert field.plaquette("temporal") == pytest.approx(0.7397, abs=0.004)


@pytest.mark.parametrize("L", [3, 4])
def test_a_pickle_continues_an_improved_chain(L):
    field = GaugeField.thermalised(beta=1.1, colours=2, action="improved", xi=2, u_s=0.84, L=L, T=4, sweeps=7)
    copy = pickle.loads(pickle.dumps(field))
    for one in (field, copy):
        one.update(3)
    assert np.array_equal(field.links, copy.links)


def test_a_flow_keeps_its_anisotropy():
    field = GaugeField.thermalised(beta=2.2, colours=2, xi=3, L=4, T=12, seed=1, sweeps=40)
    whole, halves = field.flowed(0.2, xi=3.5), field.flowed(0.1, xi=3.5).flowed(0.1)
    assert halves.energy_density() == pytest.approx(whole.energy_density(), rel=0.01)
    assert field.flowed(0.2).plaquette("temporal") == pytest.approx(whole.plaquette("temporal"), abs=0.003)
    assert field.flowed(0.2, xi=1).plaquette("temporal") < whole.plaquette("temporal") - 0.01


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"xi": 0.5}, "xi must be from 1 to 10"),
        ({"u_s": 0.8}, 'tadpole factor of action="improved"'),
        ({"action": "improved", "u_s": 0.8}, "needs L >= 3"),
        ({"action": "improved", "u_s": 0.42}, "u_s must be from 0.5 to 1"),
        ({"action": "symanzik"}, "action must be one of"),
    ],
)
def test_bad_actions_are_refused(keys, message):
    with pytest.raises(GlueballError, match=message):
        GaugeField.thermalised(beta=2.4, L=2, T=2, **keys)
