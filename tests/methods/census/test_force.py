import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from glueball._action import Improved, Wilson
from glueball._device.links import dagger, gauge_transform, random_matrices
from glueball._kernel import instruction_sets, lanes
from glueball._methods.census.sampling.forces import undo
from glueball._methods.census.sampling.images import Images
from glueball._methods.census.sampling.ring import force_products
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.force import generators
from glueball._theories.gauge.theory import YangMills


def random_slabs(replicas, slices, L, rng, colours=3):
    return random_matrices((replicas, slices, L, L, L, 4), colours, rng)


def temporal_action(theory, slabs):
    """-S of the plaquettes that reach into the slab, one by one."""
    total = 0
    for axis in (1, 2, 3):
        up, along = slabs[:, :-1, ..., 0, :, :], slabs[..., axis, :, :]
        loops = along[:, :-1] @ np.roll(up, -1, axis=1 + axis) @ dagger(along[:, 1:]) @ dagger(up)
        total += np.einsum("rtxyzii->r", loops).real
    return theory.action.beta / theory.colours * total


def momentary_force(theory, slabs, rng):
    """One sweep's mean is the force of the interior that it leaves."""
    pulls = theory.mean_pulls(slabs, 1, rng)
    return theory.force(slabs[:, [0, -1]], pulls)


def test_the_generators_are_normalised():
    for colours in (2, 3, 4):
        T = generators(colours)
        assert np.einsum("aij,bji->ab", T, T) == pytest.approx(np.eye(colours**2 - 1) / 2)
        assert np.allclose(T, dagger(T)) and np.allclose(np.einsum("aii->a", T), 0)


@pytest.mark.parametrize(
    "L, slices, cut, colours",
    [(2, 3, False, 3), (3, 4, False, 3), (4, 3, True, 3), (3, 3, False, 2), (2, 3, False, 4)],
)
def test_the_force_is_the_finite_difference_of_the_action(L, slices, cut, colours, monkeypatch):
    monkeypatch.setenv("GLUEBALL_ISA", instruction_sets()[0])
    if cut:
        monkeypatch.setattr(lanes, "_cuts", lambda *_: (1, 1, 2))
    theory, rng = YangMills(Wilson(5.7, colours), L, "double"), np.random.default_rng(L)
    slabs = random_slabs(3, slices, L, rng, colours)
    force = momentary_force(theory, slabs, rng)
    direction = rng.standard_normal(force.shape)
    angles, vectors = np.linalg.eigh(
        np.tensordot(direction.reshape(3, 2, L, L, L, 3, -1), generators(colours), 1)
    )

    def action(step):
        moved = slabs.copy()
        turn = vectors * np.exp(1j * step * angles)[..., None, :] @ dagger(vectors)
        for end in (0, -1):
            moved[:, end, ..., 1:, :, :] = turn[:, end] @ slabs[:, end, ..., 1:, :, :]
        return temporal_action(theory, moved)

    assert (force * direction).sum(axis=(1, 2)) == pytest.approx((action(1e-5) - action(-1e-5)) / 2e-5, 1e-6)


def staples(slabs):
    """What `mean_pulls` averages."""
    found = np.zeros_like(slabs[:, :2])
    for axis in (1, 2, 3):
        first, last = slabs[:, 0, ..., 0, :, :], dagger(slabs[:, -2, ..., 0, :, :])
        for end, (inwards, inner) in enumerate(((first, slabs[:, 1]), (last, slabs[:, -2]))):
            outwards = dagger(np.roll(inwards, -1, axis=axis))
            found[:, end, ..., axis, :, :] = inwards @ inner[..., axis, :, :] @ outwards
    return found


@pytest.mark.parametrize(
    ("N", "names"),
    [
        (2, ("A1+", "T2-", "p=0,1,0 e=1,0,0")),
        (3, ("A1++", "T2+-", "p=1,0,0 C=+", "p=0,1,0 e=1,0,0")),
        (4, ("T2+-", "p=0,0,0 e=2,0,0")),
    ],
)
def test_every_product_of_forces_is_gauge_invariant(N, names):
    theory, rng = YangMills(Wilson(5.7, N), 2, "double"), np.random.default_rng(1)
    images = Images(theory.group, [parse_sector(name, theory.group).channels[0] for name in names], 64)
    g, boundaries = images.draw(rng), random_slabs(3, 1, 2, rng, N)
    interiors = [random_slabs(len(g), 3, 2, rng, N) for _ in range(3)]

    def products(omega):
        """With boundary n turned by omega[n], and each interior carried along."""
        turned, forces = gauge_transform(boundaries, omega), []
        for n, slabs in enumerate(interiors):
            ends = turned[[n, (n + 1) % 3]]
            slabs = slabs.copy()
            slabs[:, 1:2, ..., 0, :, :] = slabs[:, 1:2, ..., 0, :, :] @ dagger(omega[(n + 1) % 3])
            slabs[:, 2:] = ends[1]
            # The temporal links of a boundary are not used, and `act` moves them as it does a gauge rotation.
            carrier = ends[0].copy()
            carrier[..., 0, :, :] = omega[n]
            image = theory.act(g, np.broadcast_to(carrier, slabs[:, :1].shape))
            image[..., 0, :, :] = image[..., 0, :, :] @ slabs[:, :1, ..., 0, :, :]
            slabs[:, :1] = image
            pulls = staples(slabs)
            pulls[:, :1] = undo(theory, g, pulls[:, :1])
            both = ends.swapaxes(0, 1)
            forces.append(theory.quietened(both, theory.force(both, pulls)))
        return force_products(images, g, forces), forces

    plain, plain_forces = products(np.broadcast_to(np.eye(N), (3, 1, 2, 2, 2, N, N)))
    turned, turned_forces = products(random_matrices((3, 1, 2, 2, 2), N, rng))
    assert np.abs(plain_forces[0] - turned_forces[0]).mean() > 0.3
    for name, values in plain.items():
        assert np.abs(values).max() > 1e-3
        assert turned[name] == pytest.approx(values, abs=1e-6)


@settings(max_examples=15)
@given(st.integers(0, 2**32))
def test_undoing_an_image_leaves_no_gauge_transformation(seed):
    theory, rng = YangMills(Wilson(5.7), 3, "double"), np.random.default_rng(seed)
    g, links = rng.integers(theory.group.orders, size=(4, 9)), random_slabs(4, 1, 3, rng)
    assert np.allclose(undo(theory, g, theory.act(g, links)), links)


def invariant_pulls(links, lines):
    """They give the gradient of the sum of the xy plaquettes, and of so many times the lines along z."""
    x, y, z = (links[..., axis, :, :] for axis in (1, 2, 3))
    pulls = np.zeros_like(links)
    for axis, other, a, b in ((1, 2, x, y), (2, 1, y, x)):
        ahead = np.roll(b, -1, axis=1 + axis)
        above = b @ np.roll(a, -1, axis=1 + other) @ dagger(ahead)
        pulls[..., axis, :, :] = above + np.roll(dagger(b) @ a @ ahead, 1, axis=1 + other)
    pulls[..., 3, :, :] = lines * dagger(np.roll(z, -1, axis=4) @ np.roll(z, -2, axis=4))
    return pulls


@pytest.mark.parametrize("lines", [0, 10])
def test_the_squared_force_is_measured_with_the_kinetic_term(lines):
    """Without that, the rectangles make these two cases differ by a quarter."""
    theory, rng = YangMills(Improved(2.4, xi=3, u_s=0.8), 3, "double"), np.random.default_rng(2)
    links = random_slabs(1, 1, 3, rng)
    links[..., 0, :, :] = np.eye(3)
    gradient = theory.force(links, invariant_pulls(links, lines))
    step = 1e-4 * theory.quietened(links, gradient).reshape(3, 3, 3, 3, 8)
    moved = links.copy()
    moved[..., 1:, :, :] = expm(1j * np.tensordot(step, generators(3), 1)) @ links[..., 1:, :, :]
    kinetic = theory.actions(np.concatenate([links, moved], axis=1))[1].item()
    _, plaquette, _, rectangle = theory.action.weights
    assert kinetic == pytest.approx(
        (plaquette + 2 * rectangle) / 4 * np.sum((1e-4 * gradient) ** 2), rel=0.01
    )


def test_quietening_keeps_a_gauge_invariant_gradient_and_takes_off_noise():
    theory, rng = YangMills(Wilson(5.7), 3, "double"), np.random.default_rng(2)
    links = random_slabs(1, 2, 3, rng)
    gradient = theory.force(links, invariant_pulls(links, 2))
    assert theory.quietened(links, gradient) == pytest.approx(gradient, abs=1e-10)
    noise = rng.standard_normal((20, *gradient.shape[1:]))
    assert theory.quietened(links, noise).var() == pytest.approx(2 / 3, abs=0.02)
