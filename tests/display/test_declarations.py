"""How a result's keys become JSON, and how columns become a table."""

from dataclasses import dataclass

import pytest
from pyerrors import cov_Obs

from glueball._display.as_json import as_json, entry, tagged
from glueball._display.columns import Column, tabulate
from glueball._display.notes import all_notes
from glueball._statistics.doubts import Doubtful
from glueball._statistics.linear import Quality, analysed

ENERGY = analysed(cov_Obs(1.25, 0.03**2, "an energy"))
MEASURED = {"value": 1.25, "error": pytest.approx(0.03)}


@dataclass(frozen=True)
class Result(Doubtful):
    sector: str
    L: int = 4
    energy: object = ENERGY
    systematic: float | None = None
    bound: float | None = None
    agreement: Quality | None = None
    fits: tuple[Quality, ...] = ()
    _json = "sector *energy folders=agreement dofs=fits.dof best=agreement.dof doubts"


def test_keys_are_members_that_may_be_renamed_merged_or_missing():
    full = Result("A1", agreement=Quality(0, 0), fits=(Quality(1, 2), Quality(1, 3)), doubts=("why",))
    folders = {"chi2_dof": None, "dof": 0, "p_value": None}
    assert as_json([full, Result("E", energy=None)]) == [
        {"sector": "A1", **MEASURED, "folders": folders, "dofs": [2, 3], "best": 0, "doubts": ["why"]},
        {"sector": "E", "folders": None, "dofs": [], "best": None, "doubts": []},
    ]
    assert entry(full, "L", other=ENERGY) == {"L": 4, "other": MEASURED}


def test_a_tag_has_doubts_only_if_there_are_any():
    for doubts in ((), ("why",)):
        ((value, tag),) = tagged(Result("A1", doubts=doubts), "gap=energy", "L", t=2)
        assert value is ENERGY
        assert tag == {"quantity": "gap", "L": 4, "t": 2} | ({"doubts": ["why"]} if doubts else {})


def test_columns_show_values_bounds_and_marks():
    results = [
        Result("A1", systematic=0.02, fits=(Quality(1, 2), Quality(1, 4))),
        Result("E", energy=None, bound=1.2349, doubts=("a reason: its evidence",)),
        Result("T2", energy=None),
    ]
    columns = [
        "sector",
        Column("L", titled=True),
        Column("E", "energy", "systematic", above="bound", missing=lambda one: f"no {one.sector}"),
        Column("chi2/dof", "fits.chi2_dof", format=".2f", note="Of each fit."),
        Column("folders", "agreement.dof", optional=True, note="Of the folders."),
    ]
    table = tabulate("Energies", results, columns)
    assert (table.title, table.L, table.headings) == ("Energies, L = 4", 4, ["sector", "E", "chi2/dof"])
    assert table.rows == [
        ["A1", "1.250(30)[0.020]", "0.50"],
        ["", "", "0.25"],
        ["E", "> 1.234?", "-"],
        ["T2", "no T2", "-"],
    ]
    assert all_notes(table) == ["Of each fit.", "? marks a number in doubt: a reason."]
