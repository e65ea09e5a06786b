import pytest

from glueball._symmetry.group import SymmetryGroup
from glueball._symmetry.spelling import parse_sector


@pytest.mark.parametrize(
    ("name", "colours", "is_loop"),
    [
        ("p=0,0,0 e=1,0,0", 3, True),
        ("p=0,0,0 e=0,0,-1", 3, True),
        ("e=1,0,0", 3, True),
        ("e=1,0,0 | e=0,1,0", 3, True),
        ("e=1,0,0 except p=1,0,0 e=1,0,0", 3, True),
        ("p=0,0,0 e=1,0,0 P=+", 2, True),
        ("p=0,0,0 e=1,0,0 P=-", 2, False),
        ("p=1,0,0 e=1,0,0", 3, False),
        ("e=1,0,0 except p=0,0,0 e=1,0,0", 3, False),
        ("p=0,0,0 e=1,1,0", 3, False),
        ("p=0,0,0 e=2,0,0", 4, False),
        ("p=0,0,0 e=1,0,0 | p=0,0,0 e=0,0,0", 3, False),
        ("p=0,0,0 e=any", 3, False),
        ("A1++", 3, False),
    ],
)
def test_which_sectors_begin_with_one_flux_loop_at_rest(name, colours, is_loop):
    assert parse_sector(name, SymmetryGroup(8, colours)).is_flux_loop == is_loop
