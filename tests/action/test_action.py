import pickle
from itertools import combinations

import pytest

from glueball._action import Foreign, FreeScalar, Wilson, disparity
from glueball._interface.parameters import Parameters

ACTIONS = {
    Wilson(5.7): ({"beta": 5.7}, None),
    Wilson(6.0): ({"beta": 6}, None),
    Wilson(5.7, 2): ({"beta": 5.7, "theory": "su2"}, None),
    Foreign(5.7): ({"beta": 5.7}, "isotropic"),
    Foreign(5.7, 3, "anisotropic"): ({"beta": 5.7}, "anisotropic"),
    FreeScalar(5.7): ({"theory": "scalar", "mass": 5.7}, None),
    FreeScalar(5.7, 3.0): ({"theory": "scalar", "mass": 5.7, "stiffness": 3}, None),
}


def test_unlike_actions_are_unequal_and_only_couplings_share_a_report():
    assert len(ACTIONS) == 7
    assert [pair for pair in combinations(ACTIONS, 2) if not disparity(*pair)] == [(Wilson(5.7), Wilson(6.0))]


@pytest.mark.parametrize("action", ACTIONS, ids=repr)
def test_a_run_file_gives_its_action(action):
    keys, other = ACTIONS[action]
    parameters = Parameters(lattice={"L": 4, "T": 4, **keys}, ensemble={"other_action": other})
    assert pickle.loads(pickle.dumps(parameters.action)) == action


def test_the_names_that_exported_observables_carry():
    assert Wilson(6.0).name == Foreign(6.0).name == "SU(3) beta=6.0"
    assert FreeScalar(0.5).name == "scalar mass=0.5 stiffness=1.0"
