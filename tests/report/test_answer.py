"""The first screen of a report, for each kind of folder, and the details behind it."""

import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import glueball
from glueball._cli.report import print_answer
from glueball._display.marks import mark_notes
from glueball._display.notes import said_once
from glueball._display.table import Table
from glueball._report.answer.cautions import abridged, joined
from glueball._report.answer.tables import answer_tables
from glueball._report.building import over_couplings
from glueball._statistics.notation import show, with_error, with_systematic

STUDIES = Path(__file__).parents[2] / "studies"
TWO_COUPLINGS = "every other beta of the scan"


@cache
def stored(names):
    if names == TWO_COUPLINGS:
        return over_couplings(stored("continuum").parts[::2])
    return glueball.report([STUDIES / name for name in names.split()])


@pytest.fixture(autouse=True)
def _eighty_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("names", "answer"),
    [
        ("continuum", lambda r: with_error(r.spins[0].value, r.spins[0].error)),
        (TWO_COUPLINGS, lambda r: with_systematic(r.string_tensions[1].sqrt_sigma, None)),
        ("paper/standard", lambda r: show(r.energies[0].mass)),
        ("samples/quickstart", lambda r: show(r.comparisons[0].multiplicity)),
        ("paper/census", lambda r: with_systematic(r.census[0].states, r.census[0].states_systematic)),
        ("flow", lambda r: show(r.flow[0].t0)),
        ("paper/elements", lambda r: f"{show(r.matrix_elements[0].three_point[2].slope)}?"),
    ],
)
def test_the_answer_fits_one_screen(names, answer, capsys):
    report = stored(names)
    print_answer(report)
    text = capsys.readouterr().out
    lines = text.splitlines()
    assert answer(report) in text and answer(report) in str(report)
    assert sum(max(1, -(-len(line) // 80)) for line in lines) + 1 <= 24
    assert all(len(line) <= 80 or line.startswith("warning: ") for line in lines)
    assert all(warning in text for warning in report.warnings)
    assert "details" in str(report).splitlines()[-1]


@pytest.mark.slow
def test_the_lowest_state_of_every_spin_leads():
    report = stored("continuum")
    (table,) = answer_tables(report)
    lowest = {with_error(one.value, one.error) for one in report.spins if one.state == 0}
    assert lowest <= {row[3].removesuffix("?") for row in table.rows}
    assert f"excited states ({len(report.spins) - len(table.rows)})" in " ".join(table.notes)
    assert str(report.details).count("GeV take r0") == 1


@pytest.mark.slow
def test_the_flow_alone_gives_a_first_screen_in_the_continuum():
    whole = stored("continuum")._continuum
    report = replace(stored("continuum"), _continuum=replace(whole, limits=(), glueballs=(), in_t0=whole))
    (table,) = answer_tables(report)
    assert [row[0] for row in table.rows] == [limit.sector for limit in whole.limits if limit.state == 0]


def test_a_doubt_keeps_its_mark_and_its_reason_on_the_first_screen():
    report = stored(TWO_COUPLINGS)
    masses = tuple(
        replace(one, doubts=("a reason: its evidence",) * (one.beta == 5.8)) for one in report.scaled_masses
    )
    (table,) = answer_tables(replace(report, _continuum=replace(report._continuum, masses=masses)))
    assert {(row[1][-1], row[2][-1]) for row in table.rows} == {("?", ")")}
    assert table.doubts == ["a reason"]


def test_the_verdict_on_the_mass_gap_is_on_the_first_screen():
    text = " ".join(str(stored("paper/A3 paper/orthogonal")).split())
    assert re.search("Verdict on the mass gap.* (Not e|E)stablished", text)
    assert "in doubt: see the warnings" in text and "heavy tails at L = 8, T = 6" in text


def test_many_warnings_are_brief_and_none_is_lost():
    warnings = [
        f"beta = {beta}: {sector} at L = 4 may be a pair of flux loops: {'evidence ' * 9}; compare"
        for beta in (5.7, 5.8)
        for sector in ("E++", "T2++")
    ]
    assert abridged([*warnings, "a/b: is damaged: 12 bytes are lost; the rest is kept"]) == [
        "beta = 5.7, 5.8: E++, T2++ at L = 4 may be a pair of flux loops",
        "a/b: is damaged: 12 bytes are lost",
    ]
    assert abridged(warnings[:2]) == warnings[:2]


@given(st.sets(st.tuples(st.sampled_from("ABC"), st.sampled_from("468"), st.sampled_from("xy")), min_size=1))
def test_joined_sentences_claim_exactly_what_they_did_apart(claims):
    texts = joined(f"{sector} at L = {L} is {what}." for sector, L, what in sorted(claims))
    lists = [
        [part.split(", ") for part in re.match(r"(.*) at L = (.*) is (.*)\.", text).groups()]
        for text in texts
    ]
    assert {
        (a, b, c) for first, second, third in lists for a in first for b in second for c in third
    } == claims


@given(st.lists(st.tuples(st.sets(st.sampled_from("abc")), st.sets(st.sampled_from("xyz")))))
def test_each_note_stands_once_and_every_table_still_has_its_own(chosen):
    tables = [
        Table("", ["a"], [["1"]], [50 * note for note in notes], sorted(doubts)) for doubts, notes in chosen
    ]
    tables = said_once(tables)
    printed = [note for table in tables for note in table.notes]
    assert len(printed) == len(set(printed))
    by_number = {number: note for table in tables for note, number in table.numbers.items()}
    for table, (doubts, notes) in zip(tables, chosen, strict=True):
        expected = {mark_notes([doubt])[0] for doubt in doubts} | {50 * note for note in notes}
        assert {*table.notes, *(by_number[number] for number in table.cited)} == expected


def test_lists_of_irreps_are_joined_without_repeats():
    texts = [f"the limit of {names} is off" for names in ("A1+-, A1+-*", "A1+-, A1+-*, E--", "T2++")]
    assert joined(texts) == ["the limit of A1+-, A1+-*, E--, T2++ is off"]
