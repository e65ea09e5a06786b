import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glueball import GlueballError
from glueball._symmetry.channel import ZERO, Channel
from glueball._symmetry.group import SymmetryGroup
from glueball._symmetry.sector import Sector
from glueball._symmetry.spelling import parse_sector, spelled_out

GROUP, SU2, SU4 = (SymmetryGroup(4, colours) for colours in (3, 2, 4))


def terms(text):
    return dict(parse_sector(text, GROUP).terms)


@pytest.mark.parametrize(
    ("channel", "spellings"),
    [
        (
            Channel(ZERO, ZERO, "A1", 1, 1),
            ["A1++", "a1++", "A_1^{++}", " A1 + + ", r"${\rm A}_1^{++}$", "A₁⁺⁺"],
        ),
        (Channel(ZERO, ZERO, "E", 1, -1), ["E+-", "e+−", "E P=+ C=-", "E, C=odd, P=even, p=0,0,0"]),
        (
            Channel((1, 0, 0), ZERO, C=1),
            ["p=1,0,0 C=+", "p = (1, 0, 0), C = +1", "c=+;P=[1;0;0]", "p=-3,0,0 C=1", "p=1 0 0 C=+"],
        ),
        (Channel(ZERO, (-1, 0, 0)), ["p=0,0,0 e=2,0,0", "E=-1,0,0 p=0,0,0"]),
        (Channel(C=-1), ["C=- e=any", "e=ANY, c=-"]),
    ],
)
def test_spellings(channel, spellings):
    for text in spellings:
        assert parse_sector(text, GROUP) == Sector(text, ((channel, 1),))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("e=1,0,0 C=+", "charge conjugation reverses the flux"),
        ("p=1,0,0 P=+", "parity reverses the momentum"),
        ("e=1,0,0 P=-", "parity reverses the flux"),
        ("A1++ p=1,0,0", "rotations turn the momentum"),
        ("T1 e=1,1,1", "rotations turn the flux"),
        ("p=1,0,0 except P=+", "do not commute"),
        ("A3++", "cannot read 'A3"),
        ("p=1,0", "cannot read"),
        ("p=1,0,0,0", "cannot read"),
        ("p=1,0,0.5", "cannot read"),
        ("p=-1", "ambiguous"),
        ("p=4,0,0", "between -3 and 3"),
        ("C=+ C=-", "two values"),
        ("A1++ E++", "two values"),
        ("A1++ except A1", "no state"),
        ("A1++ |", "empty"),
    ],
)
def test_refusals_give_the_reason(text, reason):
    with pytest.raises(GlueballError, match=reason):
        parse_sector(text, GROUP)


def test_the_papers_orthogonal_sectors():
    orthogonal = terms("p=0,0,0 except A1++")
    assert len(orthogonal) == 19
    assert set(orthogonal.values()) == {1}
    assert not any(channel.is_vacuum for channel in orthogonal)
    singlets = {channel: 1 for channel in orthogonal if channel.dimension == 1}
    assert terms("A1 | A2 except A1++") == terms("a1 or a2 EXCEPT a1++") == singlets


def test_a_union_counts_shared_states_once():
    assert terms("A1++ | A1++") == terms("A1++")
    assert terms("P=+ | C=+") == terms("P=+ C=+ | P=+ C=- | P=- C=+")


def test_a_complement_leaves_the_vacuum_out():
    sector = parse_sector("not A1++", GROUP)
    assert dict(sector.terms) == {Channel(e=ZERO): 1, Channel(ZERO, ZERO, "A1", 1, 1): -1}
    assert not sector.holds_vacuum


signs = st.sampled_from([None, 1, -1])


@given(
    st.none() | st.tuples(*[st.sampled_from([0, 0, 1, -1, 2])] * 3),
    st.sampled_from([None, ZERO, ZERO, (1, -1, 0)]),
    st.sampled_from([None, None, "A2", "E", "T1"]),
    signs,
    signs,
)
@settings(max_examples=300)
def test_a_channels_name_reads_back(p, e, irrep, P, C):
    channel = Channel(p, e, irrep, P, C)
    if channel.conflict(GROUP):
        with pytest.raises(GlueballError):
            terms(str(channel))
    else:
        assert terms(str(channel)) == {channel: 1}


WORDS = [
    *"AETPCepc=+-,;()|_^{} 0129.",
    "any",
    "not ",
    " except ",
    " or ",
    "A1",
    "p=",
    "1,0,0",
    "e=",
    "١",
    "İ",
    "ſ",
]


@pytest.mark.slow
@given(st.lists(st.sampled_from(WORDS), max_size=12).map("".join) | st.text(), st.integers(2, 4))
@settings(max_examples=1000)
def test_any_text_is_a_sector_or_our_own_error(text, colours):
    with contextlib.suppress(GlueballError):
        channels = parse_sector(text, SymmetryGroup(4, colours)).channels
        assert channels
        assert colours > 2 or not any(channel.C for channel in channels)


@pytest.mark.parametrize(
    ("text", "allowed"),
    [
        ("T1--", [3]),
        ("p=1,0,0 C=+", [1, 2, 3]),
        ("p=1,0,0 C=+ | p=0,-1,0 C=+", [2, 4, 6]),
        ("p=0,0,0 except A1++", [1, 2, 3]),
    ],
)
def test_the_multiplicities_that_a_sector_allows(text, allowed):
    assert parse_sector(text, GROUP).multiplicities == allowed


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (["0++"], "A1++"),
        (["$0^{-+}$", "1 + −"], "A1-+ T1+-"),
        (["2++"], "E++ T2++"),
        (["J^{PC} = 3⁺⁺"], "A2++ T1++ T2++"),
        (["4--"], "A1-- E-- T1-- T2--"),
        (["2++", "3++", "a_2^{++}"], "E++ T2++ T1++ a_2^{++}"),
        (["0++|2++", "C=-"], "0++|2++ C=-"),
    ],
)
def test_a_spin_in_a_list_stands_for_each_of_its_irreps_once(written, meant):
    assert spelled_out(written, GROUP) == meant.split()


def test_all_is_every_state_at_rest_once():
    names = spelled_out(["0++", " All", "T2--"], GROUP)
    assert len(names) == len({terms(name).popitem() for name in names}) == 20
    with pytest.raises(GlueballError, match="holds no state"):
        terms(f"p=0,0,0 except {'|'.join(names)}")
    with pytest.raises(GlueballError, match="stands alone"):
        terms("all except A1++")


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("0++ | 2++", "A1++ | E++ | T2++"),
        ("p=0,0,0 except 0++", "p=0,0,0 except A1++"),
        ("2-+ p=any", "E-+ p=any | T2-+ p=any"),
    ],
)
def test_a_spin_within_a_sector_is_the_union_of_its_irreps(written, meant):
    assert terms(written) == terms(meant)


def test_su2_has_ten_irreps_with_one_sign_each():
    names = spelled_out(["2-", "all"], SU2)
    assert names[:3] == ["E-", "T2-", "A1+"]
    channels = [parse_sector(name, SU2).lone_channel for name in names]
    assert [channel.name(SU2) for channel in channels] == names
    assert len(set(channels)) == 10
    with pytest.raises(GlueballError, match="holds no state"):
        parse_sector(f"p=0,0,0 except {'|'.join(names)}", SU2)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("A1++", 'write "A1+"'),
        ("$2^{-+}$", 'write "2-"'),
        ("p=1,0,0 C=+", 'write "p=1,0,0"'),
        ("p=0,0,0 except A1++", 'write "p=0,0,0 except A1+"'),
        ("c = even", 'write "e=0,0,0"'),
        ("T1+-", "no state is odd"),
        ("p=0,0,0 C=-", "no state is odd"),
    ],
)
def test_su2_refuses_charge_conjugation_and_says_what_to_write(text, advice):
    (name,) = spelled_out([text], SU2)
    with pytest.raises(GlueballError, match="has no charge conjugation") as caught:
        parse_sector(name, SU2)
    assert advice in str(caught.value)


@pytest.mark.parametrize("text", ["A1+", "2-"])
def test_other_groups_need_both_signs(text):
    with pytest.raises(GlueballError, match=r"only SU\(2\) has irreps with one sign"):
        parse_sector(*spelled_out([text], SU4), SU4)


def test_a_flux_that_is_its_own_inverse_goes_with_parity_and_conjugation():
    assert parse_sector("e=-1,0,0 P=-", SU2).channels == [Channel(None, (1, 0, 0), P=-1)]
    assert parse_sector("e=-2,0,0 P=+ C=-", SU4).channels == [Channel(None, (2, 0, 0), P=1, C=-1)]
    with pytest.raises(GlueballError, match="reverses the flux"):
        parse_sector("e=1,0,0 C=+", SU4)
    with pytest.raises(GlueballError, match="between -1 and 1"):
        parse_sector("e=2,0,0", SU2)
