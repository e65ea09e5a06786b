from functools import reduce

import numpy as np
import pytest

from glueball._action import FreeScalar, Wilson
from glueball._device.links import dagger, gauge_transform, random_matrices
from glueball._errors import GlueballError
from glueball._kernel import instruction_sets
from glueball._operators.basis import PLAIN, OperatorBasis
from glueball._symmetry.channel import ZERO, Channel
from glueball._symmetry.cubic import IRREPS
from glueball._symmetry.group import ROTATION
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.theory import YangMills
from glueball._theories.scalar.theory import ScalarField

TWENTY = [Channel(ZERO, ZERO, irrep, P, C) for irrep in IRREPS for P in (1, -1) for C in (1, -1)]
WITHOUT_FLUX = ["p=1,0,0 C=+", "p=1,0,0 C=-", "p=1,1,0", "p=1,-1,1 C=+", "p=0,0,0 C=-", "C=+", "P=-", "E"]
WITHOUT_FLUX += ["T1-- p=any", "E++ p=any", "e=any"]
WITH_FLUX = ["e=1,0,0", "p=1,0,0 e=-1,0,0", "p=0,1,0 e=1,0,0", "p=0,0,0 e=1,1,0", "p=1,0,0 e=1,-1,1"]


def channels_of(theory, names):
    return [parse_sector(name, theory.group).channels[0] for name in names]


def random_links(L, slices=1, seed=0):
    return random_matrices((1, slices, L, L, L, 4), 3, np.random.default_rng(seed))


def assert_law(theory, channels, field):
    """Every rotation, parity and conjugation of a channel, each with a random shift and twist of its own."""
    rng = np.random.default_rng(1)
    for channel in channels:
        operators = theory.operators([channel], OperatorBasis(levels=(0, 2)))
        point = theory.group.subgroup(tuple(i for i in channel.indices if i >= ROTATION))
        g = np.tile(point, (-(-8 // len(point)), 1))
        for index in set(channel.indices) & set(range(ROTATION)):
            g[:, index] = rng.integers(theory.group.orders[index], size=len(g))
        before = operators.measure(field)[channel][0]
        after = operators.measure(theory.act(g, np.repeat(field, len(g), axis=0)))[channel]
        expected = np.einsum("gjl,tol->gtoj", channel.matrices(theory.group, g).conj(), before)
        assert before.size and np.abs(before).max(axis=(0, 2)).min() > 1e-6, channel
        np.testing.assert_allclose(after, expected, atol=1e-9, err_msg=str(channel))


@pytest.mark.parametrize("L", [2, 3, 4])
def test_gauge_operators_transform_as_their_channels_say(L):
    theory = YangMills(Wilson(5.7), L, "double")
    names = WITHOUT_FLUX + WITH_FLUX + (["T1+- p=1,1,1", "p=1,0,0 P=-", "p=1,0,0 P=+"] if L == 2 else [])
    assert_law(theory, (TWENTY if L == 3 else []) + channels_of(theory, names), random_links(L))


@pytest.mark.parametrize("L", [3, 4])
def test_scalar_operators_transform_as_their_channels_say(L):
    theory = ScalarField(FreeScalar(1.0), L)
    channels = channels_of(theory, [*WITHOUT_FLUX, "A1++", "A1+-", "E++", "T2++", "T2+- p=any"])
    assert_law(theory, channels, np.random.default_rng(0).standard_normal((1, 1, L, L, L)))


def test_operators_are_gauge_invariant_and_independent():
    theory = YangMills(Wilson(5.7), 2, "double")
    operators = theory.operators(TWENTY + channels_of(theory, WITHOUT_FLUX + WITH_FLUX), OperatorBasis())
    links = random_links(2, slices=100)
    omega = random_matrices(links.shape[:5], 3, np.random.default_rng(2))
    transformed = operators.measure(gauge_transform(links, omega))
    for channel, values in operators.measure(links).items():
        np.testing.assert_allclose(transformed[channel], values, atol=1e-9)
        assert np.linalg.matrix_rank(values[0, :, :, 0], tol=1e-6) == len(operators.labels[channel]) > 0


def test_parity_conjugates_operators_so_that_their_correlators_are_real():
    theory = YangMills(Wilson(5.7), 3, "double")
    channels = channels_of(theory, ["p=1,0,0 C=+", "p=1,1,0 C=-", *WITH_FLUX])
    operators, links = theory.operators(channels, OperatorBasis()), random_links(3)
    mirrored = operators.measure(theory.act(np.array([[0] * 7 + [1, 0]]), links))
    for channel, values in operators.measure(links).items():
        np.testing.assert_allclose(mirrored[channel], values.conj(), atol=1e-9)
    for values in theory.operators(TWENTY, OperatorBasis()).measure(links).values():
        np.testing.assert_allclose(values.imag, 0, atol=1e-9)


def staples(links, i, j):
    """Of the links along axis i, in the plane (i, j); links are [x, y, z, axis, row, column]."""
    along, across = links[..., i, :, :], links[..., j, :, :]
    upper = across @ np.roll(along, -1, j) @ dagger(np.roll(across, -1, i))
    return upper, np.roll(dagger(across) @ along @ np.roll(across, -1, i), 1, j)


def plaquette_operator(links):
    planes = [staples(links, i, j)[0] @ dagger(links[..., i, :, :]) for i, j in ((0, 1), (0, 2), (1, 2))]
    return np.einsum("pxyzii->", planes).real * np.sqrt(2 / 3 / len(links) ** 3)


def test_the_plain_operators_have_the_documented_normalisation():
    theory, links = YangMills(Wilson(5.7), 3, "double"), random_links(3)
    scalar, flux = channels_of(theory, ["A1++", "p=0,0,0 e=1,0,0"])
    values = theory.operators([scalar, flux], PLAIN).measure(links)
    assert values[scalar].item() == pytest.approx(plaquette_operator(links[0, 0, ..., 1:, :, :]))
    lines = reduce(np.matmul, links[0, 0, ..., 1, :, :])
    assert values[flux].item() == pytest.approx(3 * np.einsum("yzii->", lines) / 3**1.5)


@pytest.mark.parametrize("isa", instruction_sets())
def test_smearing_agrees_with_the_exact_projection(isa, monkeypatch):
    monkeypatch.setenv("GLUEBALL_ISA", isa)
    theory, rng = YangMills(Wilson(8.0), 3), np.random.default_rng(3)
    fields = theory.start(np.array([False]), 3, rng)
    theory.update(fields, 30, rng)
    links = fields[0, 1, ..., 1:, :, :].astype(complex)
    sums = [sum(sum(staples(links, i, j)) for j in range(3) if j != i) for i in range(3)]
    left, _, right = np.linalg.svd(0.6 * links + 0.1 * np.stack(sums, axis=3))
    smeared = left @ right / np.linalg.det(left @ right)[..., None, None] ** (1 / 3)
    operators = theory.operators(TWENTY[:1], OperatorBasis((1,), alpha=0.4, built_in="plaquette"))
    assert operators.measure(fields)[TWENTY[0]][0, 1].item() == pytest.approx(
        plaquette_operator(smeared), 1e-5
    )


def test_orientations_are_the_operator_on_turned_fields():
    theory, links = YangMills(Wilson(5.7), 3, "double"), random_links(3)
    point = theory.group.subgroup((6, 7, 8))
    for channel, count in zip(channels_of(theory, ["p=1,0,0 C=+", "p=0,1,0 e=1,0,0"]), (3, 12), strict=True):
        operators = theory.operators([channel], OperatorBasis(), all_orientations=True)
        images = operators.measure(theory.act(point, np.repeat(links, len(point), axis=0)))[channel][:, 0]
        assert images.shape[-1] == count
        assert np.abs(images[:, :, :1] - images[0]).max(axis=1).min(axis=0).max() < 1e-9


def test_a_users_shape_is_added_once_and_a_channel_may_stay_empty():
    theory = YangMills(Wilson(5.7), 3, "double")
    basis = OperatorBasis((0,), built_in="plaquette", shapes=("+y+z-y-z", "+x+x+y-x-x-y", "+z+y+y-z-y-y"))
    operators = theory.operators(TWENTY, basis)
    assert [label.shape for label in operators.labels[TWENTY[0]]] == ["+y+z-y-z", "+x+x+y-x-x-y"]
    assert operators.measure(random_links(3))[TWENTY[-1]].shape == (1, 1, 0, 3)
    assert theory.operators(TWENTY[-1:], PLAIN).measure(random_links(3))[TWENTY[-1]].shape == (1, 1, 0, 3)


@pytest.mark.parametrize(
    "settings", [{"levels": ()}, {"levels": (-1,)}, {"alpha": 0}, {"built_in": "some"}, {"built_in": "none"}]
)
def test_a_senseless_basis_is_refused(settings):
    with pytest.raises(GlueballError):
        OperatorBasis(**settings)
