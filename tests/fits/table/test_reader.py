import contextlib
import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball._errors import GlueballError
from glueball._fits.as_json import table_json
from glueball._fits.table.fit import fit_table
from glueball._fits.table.reader import Row, read_table

CLEAN = "L,T,n,ratio,error\n8,5,1,2.0e-3,0.5e-3\n8,6,1,4.7e-4,0.7e-4\n"
ROWS = [Row(8, 5, 1, 2.0e-3, 0.5e-3), Row(8, 6, 1, 4.7e-4, 0.7e-4)]
SPACED = CLEAN.replace(",", "   ")
SAVED = {
    "clean": CLEAN,
    "upper case": CLEAN.upper(),
    "padded": CLEAN.replace(",", " , "),
    "tabs": CLEAN.replace(",", "\t"),
    "runs of tabs": CLEAN.replace(",", "\t").replace("ratio\t", "ratio\t\t"),
    "spaces": SPACED,
    "savetxt": "# " + SPACED,
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": '"' + CLEAN.replace(",", '","').replace(".", ",").replace("\n", '"\n"')[:-1],
    "declared separator": "sep=:\n" + CLEAN.replace(",", ":"),
    "blank rows": CLEAN.replace("\n", "\n\n,,,,\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "title": 'The ratio against T at 8" \n\n' + CLEAN,
    "comments": "# T, ratio\n" + CLEAN.replace("e-3\n", 'e-3 # first, short\n# a 5" gap\n'),
    "repeated header": CLEAN.replace("8,6", "L,T,n,ratio,error\n8,6"),
    "two blocks": CLEAN.replace("8,6", "L,T,n,ratio,error\n8,6").replace("8,5", "# short\n8,5"),
    "savetxt with a title": "# ratio against T\n# " + SPACED,
    "code fence": "```csv\n" + CLEAN + "```",
    "row switched off": CLEAN + "#8,8,1,6.6e-5,1.2e-5",
    "units": CLEAN.replace("error\n", "error\n[a],[a],-,-,-\n"),
    "full width": CLEAN.replace("4.7", "４．７"),
    "terminal colours": CLEAN.replace("4.7e-4", "\x1b[1;32m4.7e-4\x1b[0m"),
    "fortran": CLEAN.replace("e-", "D-0"),
    "markdown": "|"
    + CLEAN.replace(",", "|").replace("\n", "|\n|").replace("error|\n", "error|\n|---|---|\n"),
    "inline": "L T n ratio\n8 5 1 2.0(5)e-3\n8.0 6.0 1.0 4.7e-4 +- 7e-5",
    "reordered": 'Err,N,note,n,T/a,Ratio,L\n5e-4,50,"a,\nb",1,5,2e-3,8\n7e-5,99,run #2,1,6,4.7e-4,8',
}


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def save(text):
        path.write_text(text, encoding="utf-8")
        return path

    return save


@pytest.mark.parametrize("style", SAVED)
def test_a_table_as_people_save_it(save, style):
    assert read_table(save(SAVED[style])) == ROWS


@pytest.mark.parametrize("name", ["N", "n"])
def test_a_column_of_counts_is_no_momentum(save, caplog, name):
    rows = ["4,8,50,1.0e-2,1e-3", "6,8,100,1.0e-3,1e-4", "8,8,50,1.0e-4,1e-5", "10,8,100,1.0e-5,1e-6"]
    fit = fit_table(save("\n".join([f"T,L,{name},ratio,error", *rows])))
    assert (len(fit.series), fit.dispersion) == (1, None)
    energy = fit.main.decay.energy
    assert (energy.value, energy.dvalue) == pytest.approx((1.151, 0.022), abs=5e-4)
    assert f"column {name} holds 50, 100" in caplog.text


def test_one_coupling_may_be_written_in_several_ways(save):
    rows = read_table(save("beta;sector;T;ratio\n5.7;p=1,0,0;4;2(1)\n5,70;p = 1, 0, 0;6;1(1)"))
    assert [row.T for row in rows] == [4, 6]


def test_a_capital_n_that_can_be_a_momentum_is_one(save, caplog):
    rows = read_table(save("L,T,N,ratio\n8,4,1,2(1)\n8,4,2,2(1)\n8,6,0,1(1)"))
    assert ([row.n for row in rows], caplog.text) == ([1, 2, 0], "")
    assert read_table(save("L,T,N,ratio\n8,4,3,2(1)"))[0].n == 3
    assert "colours" in caplog.text


def test_volume_and_momentum_are_optional(save):
    assert read_table(save("T,ratio\n5,2.0(5)e-3")) == [Row(None, 5, None, 2e-3, 5e-4)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("5,2e-3,5e-4", "no header"),
        ("T,ratio,error\n", "no rows"),
        ("T,ratio\n5,2e-3", "line 2: the ratio has no error"),
        ("T,ratio,error,Error\n5,1,1,1", "columns 3 and 4 both name error"),
        (CLEAN.replace(".", ","), "line 2: 7 cells .* decimal commas"),
        (SPACED.replace("6   1", "6"), "line 3: 4 cells"),
        (CLEAN.replace("4.7e-4", "n/a"), "line 3: column ratio: 'n/a' is not a number"),
        (CLEAN.replace("0.7e-4", "0.00"), "line 3: the error must be positive"),
        (CLEAN.replace("4.7e-4", "1e999"), "line 3: .* double precision"),
        (CLEAN.replace("4.7e-4", "4.7(9)e-4"), "line 3: .* but the error column"),
        (CLEAN.replace("8,6", "#DIV/0!,6"), "line 3: column L: '#DIV/0!' is not a number"),
        (CLEAN.replace("8,6", "####,6"), "line 3: column L"),
        ("L,sector,T,ratio\n8,A1,5,2(1)\n#REF!,A1,6,1(1)", "line 3: column L: '#REF!'"),
        ("L sector T ratio\n8 A1 5 2(1)\n#N/A A1 6 1(1)", "line 3: column L: '#N/A'"),
        (CLEAN.replace("8,6", "8,6.5"), "line 3: column T"),
        (CLEAN.replace("8,6", ",6"), "line 3: column L: the cell is empty"),
        (CLEAN.replace("8,6", "8,5"), "line 3: T = 5 repeats line 2"),
        ('T,ratio,note\n5,2(1),"open\n6,1(1),x', "line 2: a quotation mark"),
        ("L,T,n,ratio\n8,4,1,2(1)\n8,6,50,1(1)", "column n holds 1, 50: .* name it configs"),
        ("T,n,ratio\n4,50,2(1)\n6,100,1(1)", "column n holds 50, 100"),
        ("L,T,N,ratio\n24,4,10,2(1)\n24,6,8,1(1)", "column N holds 8, 10, which may be the momentum"),
        ("L,T,N,ratio\n24,4,20,2(1)\n24,6,20,1(1)", "column N holds 20, which may be the momentum"),
        ("Ns,T,ratio\n50,4,2(1)\n100,6,1(1)", "column Ns holds 50, 100, which may be the spatial size"),
        ("beta,T,ratio\n5.7,5,2(1)\n6.0,6,1(1)", "line 3: beta differs .* '6.0' against '5.7'"),
    ],
)
def test_refusals_name_the_line_and_the_cause(save, text, cause):
    with pytest.raises(GlueballError, match=cause):
        read_table(save(text))


@pytest.mark.slow
@given(st.sampled_from(["", "T,ratio,error\n", "T ratio\n", "sep="]), st.text())
def test_any_text_raises_only_our_error(save, start, text):
    with contextlib.suppress(GlueballError):
        assert read_table(save(start + text))


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_mutated_tables_give_strict_json_or_one_line(save):
    rng = random.Random(1)
    pieces = [*'0123456789-.,;"()e#\t\n ±', "", "e99", "e-99", "99999"]
    fitted = 0
    for _ in range(400):
        characters = list(rng.choice(list(SAVED.values())))
        for _ in range(rng.randint(1, 4)):
            position = rng.randrange(len(characters))
            characters[position : position + rng.randint(0, 1)] = [rng.choice(pieces)]
        try:
            json.dumps(table_json(fit_table(save("".join(characters)), beta=5.7)), allow_nan=False)
            fitted += 1
        except GlueballError as error:
            assert "\n" not in str(error)
    assert 0 < fitted < 400


def test_a_table_holds_at_most_500_rows(tmp_path):
    path = tmp_path / "long.csv"
    rows = [f"{T},0.1,0.01\n" for T in range(1, 502)]
    path.write_text("T,ratio,error\n" + "".join(rows[:500]))
    assert len(read_table(path)) == 500
    path.write_text("T,ratio,error\n" + "".join(rows))
    with pytest.raises(GlueballError, match="more than 500 rows"):
        read_table(path)
