import pytest

from glueball._methods.variational.settings import Variational
from glueball._runs.parsing import run_file_from

LOOPS = ["p=0,0,0 e=1,0,0", "p=0,1,0 e=1,0,0", "p=0,1,1 e=1,0,0"]
IMPROVED = {"action": "improved", "beta": 2.4, "xi": 3, "u_s": 0.421**0.25, "L": 6, "T": 18}


def measured(lattice, sectors):
    parameters = run_file_from({"lattice": lattice, "variational": {"sectors": sectors}})
    settings = parameters.required(Variational)
    return [one.name for one in settings.measured_sectors(parameters, settings.grade(parameters))]


@pytest.mark.parametrize("lattice", [IMPROVED, IMPROVED | {"xi": 1}, {"beta": 5.7, "xi": 2, "L": 6, "T": 18}])
def test_a_lattice_that_is_not_isotropic_measures_moving_flux_loops(lattice):
    assert measured(lattice, ["A1++"]) == ["A1++", *LOOPS]
    assert measured(lattice, LOOPS[:1]) == LOOPS
    assert measured({"beta": 5.7, "L": 6, "T": 18}, ["A1++"]) == ["A1++"]
