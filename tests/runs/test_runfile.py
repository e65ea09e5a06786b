import contextlib
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glueball import GlueballError
from glueball._interface.sections import Lattice
from glueball._methods.ratios.settings import Ratios
from glueball._methods.variational.settings import Variational
from glueball._runs.parsing import load_request, load_run_file, run_file_from
from glueball._runs.runfile import methods_of

ROOT = Path(__file__).parents[2]
CLEAN = '# β = 5.5\n[lattice]\nbeta = 5.5\nL = 4\nT = 4\n\n[ratios]\nsectors = ["A1++"]\nslabs = [2]\n'


def load(tmp_path, content):
    path = tmp_path / "é run.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_run_file(path)[0]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        ("\ufeff" + CLEAN.replace("\n", "\r")).encode("utf-16-be"),
        CLEAN.replace("β", "bêta").encode("cp1252"),
        CLEAN.replace("[lattice]", "[ Lattice ]").replace("beta =", "BETA\t=").replace("L =", "l ="),
        CLEAN.replace("beta = 5.5", "beta = 5,5  # a decimal comma"),
        CLEAN.replace("beta = 5.5", "beta = 0.55D+1"),
        CLEAN.replace('"A1++"', "“A1++”"),
        CLEAN.replace('["A1++"]', '"A1++"').replace("[2]", "2").replace("T = 4", "T = [4]"),
        f"```toml\n{CLEAN}```\n",
        CLEAN.replace("L = 4", "Ｌ ＝ ４"),
        CLEAN.replace(" = ", "\u00a0=\u00a0"),
    ],
)
def test_a_file_as_people_save_it(tmp_path, content):
    assert load(tmp_path, content) == load(tmp_path, CLEAN)


@pytest.mark.parametrize("colours", [2, 3, 4])
@pytest.mark.parametrize(
    "keys", ["colours = N", "Colors = N", 'theory = "SUN"', 'colours = N\ntheory = "suN"']
)
def test_the_group_may_be_named_by_either_key(keys, colours, tmp_path):
    text = CLEAN.replace("L = 4", f"L = 4\n{keys.replace('N', str(colours))}").replace("++", "")
    parameters = load(tmp_path, text)
    assert (parameters.lattice.theory, parameters.theory.colours) == (f"su{colours}", colours)
    assert run_file_from(parameters.model_dump(exclude_none=True)) == parameters


@pytest.mark.parametrize(
    ("text", "betas"),
    [
        ("[5, 7]  # not beta = [5,7]", [5, 7]),
        ("[5.7,6,6.200]", [5.7, 6, 6.2]),
        ("[4,5,6]", [4, 5, 6]),
        ("[5.7d0, 6.]", [5.7, 6]),
    ],
)
def test_a_list_of_beta_with_one_reading(tmp_path, text, betas):
    (tmp_path / "run.toml").write_text(CLEAN.replace("beta = 5.5\nL", f"beta = {text}\nL"))
    assert [run.lattice.beta for run in load_request(tmp_path / "run.toml").runs] == betas


def test_numbers_with_one_reading(tmp_path):
    text = CLEAN.replace("L = 4", "L = 4.0\nthermalisation = 1e3") + "[flow]\nstep = 0,05\ntime = 1.500\n"
    run = load(tmp_path, text)
    assert (run.lattice.L, run.lattice.thermalisation, run.flow.step, run.flow.time) == (4, 1000, 0.05, 1.5)


def test_a_path_keeps_its_dashes_if_the_folder_has_them(tmp_path):
    text = CLEAN + '[ensemble]\nfiles = ["run – 1/*", "run – 2"]\n'
    (tmp_path / "run – 1" / "lat.1").mkdir(parents=True)
    assert load(tmp_path, text).ensemble.files == ["run – 1/*", "run - 2"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("beta = 5.5\nL", "bta = 5.5\nL", "unknown key 'bta' in [lattice]; did you mean 'beta'?"),
        ("slabs = [2]", '[variational]\nsectors = ["A1++"]\nblocking = "yes"', "should be true or false"),
        ("L = 4", "L = 4\ncolours = 5", "colours cannot be 5: it should be 2, 3 or 4"),
        ("L = 4", 'L = 4\ncolours = 2\ntheory = "su3"', 'colours = 2 does not go with theory = "su3"'),
        ("L = 4", 'L = 4\ncolours = 3\ntheory = "scalar"', 'colours = 3 does not go with theory = "scalar"'),
        ("[ratios]", "[ratio]", "did you mean 'ratios'?"),
        ("slabs = [2]", 'precision = "double"', "it belongs in [lattice]"),
        ("slabs = [2]", "seed = 3", "--seed"),
        ("[2]", "[3]", "a slab of thickness 3 does not divide T = 4"),
        ("[2]", "[4, 2]", "innermost first"),
        ("[2]", "[0]", "slabs cannot be 0"),
        ("A1++", "B1++", "sector 'B1++': cannot read"),
        ("L = 4", "L = 1", "L cannot be 1"),
        ("L = 4", "L = 4.5", "L cannot be 4.5"),
        ("L = 4", "L = true", "L cannot be True"),
        ("L = 4", "L = 4\nl = 6", "L is given twice"),
        ("L = 4\n", "", "[lattice] needs the key L"),
        ("T = 4", "T = [4, 4]", "listed twice"),
        ("beta = 5.5\nL", "beta = nan\nL", "beta cannot be nan"),
        ("beta = 5.5\nL", "L", "needs the key beta"),
        ("L = 4", "L = 4\nthermalisation = 1.000", "thermalisation = 1.000 may mean 1 or 1000"),
        ("L = 4", 'L = 4\nthermalisation = "2.000"', "may mean 2 or 2000"),
        ("slabs = [2]", "walks = 1.500", "[ratios] walks = 1.500 may mean 1.5 or 1500"),
        ("beta = 5.5\nL = 4", "beta = 5,5\nL = [4, 6]\nthermalisation = [500, 1.000]", "1 or 1000"),
        ("L = 4", "L = 4\nthermalisation = 10,000", "write 10000 with digits alone"),
        ("L = 4", "L = 4\nthermalisation = 1.000.000", "write 1000000 with digits alone"),
        ("beta = 5.5\nL", "beta=[5,7]\nL", "5,7 may mean [5.7] or [5.0, 7.0]"),
        ("beta = 5.5\nL", "Beta = [5,7,6,06]\nL", "may mean [5.7, 6.06] or [5.0, 7.0, 6.0, 6.0]"),
        ("beta = 5.5\nL", "beta = [\n  5.5,  # coarse\n  5,7,\n]\nL", "5,7 may mean [5.7] or"),
        ("beta = 5.5\nL", "beta = [5,7; 5,9]\nL", "5,7 may mean [5.7] or"),
        pytest.param("L = 4", f"L = {5000 * '4'}", "cannot read", id="endless number"),
        ('["A1++"]', "[A1++]", 'text goes in "quotes"'),
        ("# β = 5.5", "My run", "start a title or comment with #"),
        ("slabs = [2]", "indices = {mx = [1, 2]}", "mx takes 4 values"),
        ("slabs = [2]", "indices = {mx = [1, 0, 1, 1]}", "positive weights"),
        ("slabs = [2]", '[variational]\nsectors = ["A1++"]\nloops = ["+x+y"]', "+x+y"),
    ],
)
def test_a_mistake_gets_one_line(tmp_path, old, new, message):
    with pytest.raises(GlueballError, match=re.escape(message)) as caught:
        load(tmp_path, CLEAN.replace(old, new))
    assert "\n" not in str(caught.value)


values = st.recursive(
    st.sampled_from([0, 2, 4, -1, 5.7, True, "A1++", "scalar", "sum", "", "+x", 10**30]),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["mx", "C", "x"]), inner, max_size=1)
    ),
    max_leaves=3,
)


def changes(model):
    return st.dictionaries(st.sampled_from(list(model.model_fields)), values, max_size=1)


@pytest.mark.slow
@given(changes(Lattice), changes(Ratios), changes(Variational))
@settings(max_examples=300)
def test_any_values_give_a_run_or_our_own_error(lattice, ratios, variational):
    sections = {
        "lattice": {"beta": 5.7, "L": 2, "T": 2} | lattice,
        "ratios": {"sectors": "A1++"} | ratios,
        "variational": {"sectors": "A1++"} | variational,
    }
    with contextlib.suppress(GlueballError):
        parameters = run_file_from(sections)
        assert run_file_from(parameters.model_dump(exclude_none=True)) == parameters


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/**/*.toml")), ids=lambda path: path.stem)
def test_the_examples_are_valid(path):
    assert all(map(methods_of, load_request(path).runs))
