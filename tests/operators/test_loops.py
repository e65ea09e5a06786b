import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball._errors import GlueballError
from glueball._operators.loops import parse_loop


@pytest.mark.parametrize("text", ["x y -x -y", "+X, +Y, −X, −Y", "+z+x+y+z-z-x-y-z"])
def test_spellings_of_the_plaquette(text):
    assert parse_loop(text, 4) == parse_loop("+x+y-x-y", 4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("+x+y-x", "not closed"),
        ("+x+t-x-t", r"'\+t' is not a step"),
        ("+x+y-y-x", "trivial"),
        ("", "trivial"),
    ],
)
def test_a_bad_loop_is_refused_with_its_cause(text, cause):
    with pytest.raises(GlueballError, match=cause):
        parse_loop(text, 4)


@given(st.text("+-xyz t", max_size=12))
def test_any_text_gives_a_closed_loop_or_our_error(text):
    try:
        loop = parse_loop(text, 2)
    except GlueballError:
        return
    assert (np.sum(loop.steps, axis=0) == 2 * loop.winding).all()
