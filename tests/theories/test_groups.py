"""SU(2) and SU(4) in the operators and the methods."""

from itertools import product

import numpy as np
import pytest

import glueball
from glueball import GlueballError
from glueball._action import Wilson
from glueball._device.links import gauge_transform, random_matrices
from glueball._methods.ratios.samples import ratio_sectors, stored_ratios
from glueball._operators.basis import OperatorBasis
from glueball._report.building import build_report
from glueball._runs.parsing import run_file_from
from glueball._sampling import light_states
from glueball._sampling.sources import EnsembleFiles
from glueball._symmetry.channel import ZERO, Channel, irreps_at_rest
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.theory import YangMills

FLUX = "p=0,0,0 e=1,0,0"
MOVING = ["p=1,0,0", FLUX, "p=0,1,0 e=1,0,0", "p=0,0,0 e=1,1,0", "p=1,0,0 e=1,-1,1"]


@pytest.mark.parametrize(("colours", "further"), [(2, "p=0,0,0 e=1,0,0 P=+"), (4, "p=0,0,0 e=2,0,0 C=-")])
def test_every_operator_is_gauge_invariant_and_has_its_quantum_numbers(colours, further):
    theory, rng = YangMills(Wilson(5.7, colours), 3, "double"), np.random.default_rng(colours)
    group = theory.group
    channels = irreps_at_rest(group) + [parse_sector(name, group).channels[0] for name in [*MOVING, further]]
    links = random_matrices((1, 1, 3, 3, 3, 4), colours, rng)
    at_rest, moving = rng.integers(group.orders, size=(2, 4, 9))
    moving[:, 6:] = 0
    images = theory.act(np.concatenate([at_rest, moving]), links.repeat(8, axis=0))
    images = gauge_transform(images, random_matrices(images.shape[:5], colours, rng))
    measured = theory.operators(channels, OperatorBasis()).measure(np.concatenate([links, images]))
    for channel, values in measured.items():
        g, after = (at_rest, values[1:5]) if channel.irrep else (moving, values[5:])
        expected = np.einsum("gjl,tol->gtoj", channel.matrices(group, g).conj(), values[0])
        assert values.size and np.abs(values[0]).max(axis=(0, 2)).min() > 1e-6, channel
        np.testing.assert_allclose(after, expected, atol=1e-9, err_msg=str(channel))


@pytest.mark.parametrize("colours", [2, 3, 4])
def test_the_flux_projectors_sort_the_powers_of_a_polyakov_line(colours):
    theory = YangMills(Wilson(5.7, colours), 2, "double")
    links = random_matrices((1, 1, 2, 2, 2, 4), colours, np.random.default_rng(1))
    twists = theory.group.subgroup((3, 4, 5))
    along_x = theory.act(twists, links.repeat(len(twists), axis=0))[:, 0, :, 0, 0, 1]
    line = np.einsum("gij,gji->g", along_x[:, 0], along_x[:, 1])
    for power, e in product(range(colours + 1), product(range(colours), repeat=3)):
        projected = np.mean(Channel(ZERO, e).matrices(theory.group, twists)[:, 0, 0] * line**power)
        assert projected == pytest.approx(line[0] ** power * (e == (power % colours, 0, 0)), abs=1e-12)


def test_the_plain_ratio_of_su2_agrees_with_what_the_correlator_predicts(simulate, monkeypatch):
    """A flux loop is its own reverse here. Counting it twice would put a factor of 2 between them."""
    monkeypatch.setattr(light_states, "_MOST_SLICES", 512)  # a shorter pilot
    sections = {
        "lattice": {"colours": 2, "beta": 1.6, "L": 2, "T": 4, "thermalisation": 60},
        "ratios": {"sectors": FLUX, "slabs": 2, "walks": 8, "steps": 24, "move_steps": 48},
    }
    run = simulate(sections, 512)
    samples, sector = stored_ratios(run)[4], ratio_sectors(run)[0]
    known = samples.expansion(sector).known * samples.channel_ratio(sector.vacuum)
    gap = samples.plain(sector) - known
    assert abs(gap.mean()) < 3 * gap.std() / np.sqrt(len(gap)) < 0.4 * known.mean()


def test_a_report_takes_a_flux_loop_that_the_run_file_does_not_list(simulate):
    lattice = {"colours": 2, "beta": 2, "L": 2, "T": 4, "thermalisation": 20}
    report = build_report(
        [simulate({"lattice": lattice, "variational": {"sectors": "0+", "blocking": True}}, 200)], None
    )
    assert [row.sector for row in report.energies if row.energy is not None] == [FLUX]
    assert report.flux_pairs[0].sector == "A1+"  # in so small a box


def test_folders_of_different_groups_are_not_analysed_together(tmp_path):
    for colours in 2, 4:
        lattice = {"colours": colours, "beta": 2, "L": 2, "T": 2, "thermalisation": 5}
        sections = {"lattice": lattice, "variational": {"sectors": FLUX, "measurements": 1}}
        glueball.run(sections, tmp_path / str(colours), configs=1, seed=colours, workers=1)
    with pytest.raises(GlueballError, match=r"differ in theory \(SU\(2\) and SU\(4\)\)"):
        glueball.report(tmp_path / "2", tmp_path / "4")


def test_su2_refuses_to_sample_charge_conjugation():
    ratios = {"sectors": "A1+", "indices": {"C": "sum"}}
    with pytest.raises(GlueballError, match="has no charge conjugation C; leave C out"):
        run_file_from({"lattice": {"colours": 2, "beta": 2.3, "L": 2, "T": 2}, "ratios": ratios})


def test_an_ensemble_must_be_of_the_run_files_group(tmp_path):
    glueball.GaugeField.thermalised(colours=2, beta=2.3, L=2, T=2, seed=1, sweeps=5).write(
        tmp_path / "a", "ildg"
    )
    assert len(EnsembleFiles.find(["a"], tmp_path, 2, 2, colours=2).paths) == 1
    for pattern in "a", ".":
        with pytest.raises(GlueballError, match=r"is in SU\(2\), but colours is 3"):
            EnsembleFiles.find([pattern], tmp_path, 2, 2, colours=3)
    lattice = {"colours": 4, "beta": 11, "L": 2, "T": 2}
    with pytest.raises(GlueballError, match="save: the milc format holds only"):
        run_file_from({"lattice": lattice, "variational": {"sectors": "0++"}, "ensemble": {"save": "milc"}})


@pytest.mark.parametrize("colours", [2, 3, 4])
def test_a_boundary_has_a_force_for_each_degree_of_freedom(colours):
    theory = YangMills(Wilson(5.0, colours), 2)
    cold = theory.start(np.zeros(1, dtype=bool), 2, np.random.default_rng(1))
    assert theory.force(cold, cold).shape[-1] == theory.degrees
