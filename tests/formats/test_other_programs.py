"""Files laid out as other programs write them: the right field, or the true cause."""

import struct

import numpy as np
import pytest

from glueball import GlueballError, read_gauge
from glueball._formats import gauge_dims

SCIDAC = {"datatype": "QDP_D3_ColorMatrix", "precision": "D", "colors": 3, "typesize": 144, "datacount": 4}
SIZES = {"lx": 2, "ly": 4, "lz": 6, "lt": 8}


@pytest.mark.parametrize(
    ("name", "format", "dims", "plaquette"),
    [
        ("plain.scidac", "scidac", (2, 2, 2, 4), 0.6044630977),
        ("two_rows.ildg", "ildg", (2, 2, 2, 4), 0.0267487462),
        ("sizes_in_scidac_xml.lime", "ildg", (4, 4, 2, 2), 0.6100695855),
        ("last_record_unpadded.ildg", "ildg", (2, 2, 2, 4), 0.6044630989),
        ("no_field_tag.ildg", "ildg", (2, 2, 2, 4), 0.6044630989),
        ("trailing_newline.ildg", "ildg", (2, 2, 2, 4), 0.6044630989),
        ("trailing_newline.nersc", "nersc", (2, 2, 2, 4), 0.6044630989),
        ("other_layout.hirep", "hirep", (2, 2, 2, 4), 0.6044630989),
        ("su2_named_su3gauge.ildg", "ildg", (2, 2, 2, 4), 0.6415096119),
        ("su2_little.hirep", "hirep", (2, 2, 2, 4), 0.6415096119),
        ("double_20104.milc", "milc", (2, 2, 2, 4), 0.6154204252),
    ],
)
def test_stored_cases_are_read(cases, caplog, name, format, dims, plaquette):
    found = read_gauge(cases / name)
    assert (found.format, found.dims, caplog.text) == (format, dims, "")
    assert found.plaquette == pytest.approx(plaquette, abs=1e-10)


@pytest.mark.parametrize(
    ("name", "dims", "cause"),
    [
        ("other_layout.ddamg", None, "DD-αAMG"),
        ("lfs_pointer.ildg", None, "Git LFS pointer"),
        ("open_boundary.openqcd", None, "open boundaries in time"),
        ("sizes_in_scidac_xml.lime", (2, 2, 4, 4), "is 4x4x2x2, not 2x2x4x4"),
    ],
)
def test_stored_cases_are_refused(cases, name, dims, cause):
    with pytest.raises(GlueballError, match=cause):
        read_gauge(cases / name, dims)


@pytest.fixture
def scidac(xml_record):
    def encode(data, dims="2 4 6 8 ", volfmt=0, **changes):
        about_file = xml_record("scidac-private-file-xml", dims=dims, volfmt=volfmt)
        return about_file + xml_record("scidac-private-record-xml", **SCIDAC | changes) + data

    return encode


@pytest.mark.parametrize(
    "changes",
    [
        {"datatype": "QUDA_DNc3_GaugeField", "colors": 9, "spins": 1},
        {"datatype": "Lattice", "spins": 4},
        {"datatype": "GRID_D_LorentzVector4_ColourMatrix3"},
        {"typesize": 576, "datacount": 1},
        {"dims": "2 4 6 8 1"},
    ],
)
def test_scidac_as_each_program_describes_it(links, scidac, data_record, saved, changes):
    found = read_gauge(saved(scidac(data_record(links, kind="scidac"), **changes)))
    np.testing.assert_array_equal(found.links, links)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"datatype": "USQCD_F3_DiracFermion", "typesize": 96, "datacount": 1}, "propagator"),
        ({"datatype": "QDP_F3_ColorVector", "typesize": 24, "datacount": 12}, "propagator"),
        ({"datacount": 1}, "not four links"),
        ({"colors": 5}, r"SU\(5\)"),
        ({"dims": "2 4 6 4 2"}, "5 dimensions"),
        ({"dims": "2 4 6 16", "volfmt": 2}, "one part of a field"),
        ({"dims": "2 4 6 99999999999999999999"}, "lattice needs"),
    ],
)
def test_other_scidac_fields_are_named(links, scidac, data_record, saved, changes, cause):
    with pytest.raises(GlueballError, match=cause):
        read_gauge(saved(scidac(data_record(links, kind="scidac"), **changes)))


def test_tmlqcd_propagators_are_named(record, saved):
    data = record("propagator-type", "DiracFermion_Sink") + record("scidac-binary-data", b"\1" * 96 * 24)
    with pytest.raises(GlueballError, match="propagator"):
        read_gauge(saved(data))


def test_the_links_are_found_among_other_fields(links, scidac, record, xml_record, data_record, saved):
    other = xml_record("scidac-private-record-xml", datatype="QLA_F_Real", datacount=3)
    other += record("scidac-binary-data", bytes(12)) + xml_record("scidac-checksum", suma=1, sumb=2)
    np.testing.assert_array_equal(read_gauge(saved(other + scidac(data_record(links)) + other)).links, links)


def test_grid_checkpoints_state_their_sizes_in_grids_record(links, xml_record, data_record, saved):
    sizes = "".join(f"\n<elem>{size}</elem>" for size in SIZES.values())
    data = xml_record("grid-format", nd=4, dimension=sizes) + data_record(links)
    np.testing.assert_array_equal(read_gauge(saved(data)).links, links)


def test_records_that_disagree_on_the_sizes_are_refused(links, scidac, xml_record, data_record, saved):
    data = scidac(xml_record("ildg-format", **SIZES) + data_record(links), dims="8 6 4 2")
    with pytest.raises(GlueballError, match="contradicts itself"):
        read_gauge(saved(data))


@pytest.mark.parametrize("rows", [2, 3])
@pytest.mark.parametrize("dtype", [">c8", ">c16", "<c16"])
@pytest.mark.parametrize("extra", [{}, {"field": " SU3Gauge "}, {"ly": "<!-- <lx>3</lx> -->4"}])
def test_ildg_that_says_little(links, xml_record, data_record, saved, rows, dtype, extra):
    data = xml_record("ildg-format", padded=False, **SIZES | extra) + data_record(links, dtype, rows)
    np.testing.assert_allclose(read_gauge(saved(data)).links, links, atol=3e-7)


@pytest.mark.parametrize(("field", "cause"), [("su5gauge", "SU.5"), ("sp4gauge", "Sp.4"), ("u1phase", "U.1")])
def test_other_ildg_groups_are_named(record, xml_record, saved, field, cause):
    data = xml_record("ildg-format", field=field, **SIZES) + record("ildg-binary-data", bytes(64))
    with pytest.raises(GlueballError, match=cause):
        read_gauge(saved(data))


def test_another_group_under_the_name_su3gauge_is_named(scidac, record, xml_record, saved):
    data = xml_record("ildg-format", field="su3gauge", **SIZES) + record("ildg-binary-data", bytes(64))
    with pytest.raises(GlueballError, match=r"SU\(5\)"):
        read_gauge(saved(scidac(data, colors=5)))


def test_an_openqcd_header_that_could_be_hireps(make_field, encoded, saved):
    links = make_field((2, 2, 2, 4))
    links[0, 0, 0, 1, 0] = np.eye(3)  # the first in the file
    data = bytearray(encoded(links, "openqcd"))
    struct.pack_into("<i", data, 16, 2)  # the plaquette's last digits, where HiRep has a size
    with pytest.raises(GlueballError, match="states the plaquette"):
        read_gauge(saved(data))
    assert gauge_dims(saved(data), colours=3) == (2, 2, 2, 4)


def hirep(links, plaquette, colours=3, order=">", numbers=None):
    header = struct.pack(f"{order}5id", colours, *links.shape[:4], plaquette)
    return header + (links.astype(f"{order}c16") if numbers is None else numbers).tobytes()


@pytest.mark.parametrize("order", "<>")
def test_hirep_with_unequal_and_odd_sizes(make_field, encoded, saved, order):
    links = make_field((2, 3, 4, 5))
    plaquette = read_gauge(saved(encoded(links, "nersc"))).plaquette
    np.testing.assert_array_equal(read_gauge(saved(hirep(links, plaquette, order=order))).links, links)
    with pytest.raises(GlueballError, match="states the plaquette"):
        read_gauge(saved(hirep(links, plaquette + 1e-8, order=order)))


@pytest.mark.parametrize(
    ("colours", "doubles", "cause"),
    [(5, 200, r"SU\(5\)"), (4, 64, r"SO\(4\)"), (3, 36, r"SO\(3\)"), (3, 74, "four-fermion")],
)
def test_other_hirep_fields_are_named(links, saved, colours, doubles, cause):
    numbers = np.full((*links.shape[:4], doubles), 0.5, ">f8")
    with pytest.raises(GlueballError, match=cause):
        read_gauge(saved(hirep(links, 0.6, colours, numbers=numbers)))


def test_ddalphaamg_with_odd_sizes_is_named(make_field, encoded, saved):
    links = make_field((3, 3, 3, 5))
    header = struct.pack("<4id", 5, 3, 3, 3, 3 * read_gauge(saved(encoded(links, "nersc"))).plaquette)
    with pytest.raises(GlueballError, match="DD-αAMG"):
        read_gauge(saved(header + links.tobytes()))


@pytest.mark.parametrize(
    ("where", "factor", "cause"),
    [
        (np.s_[-1, :, :, :, 0], 0, "open boundaries"),
        (np.s_[-1, :, :, :, 0], -1, "antiperiodic"),
        (np.s_[1::2, :, :, :, 1], -1, "staggered phases"),
        (np.s_[:, :, :, :, 2], np.exp(0.1j), "carry a phase"),
        (np.s_[:], np.array([0.9, 1, 0.8]), "smeared"),
    ],
)
def test_links_that_left_the_group_on_purpose(links, xml_record, data_record, saved, where, factor, cause):
    links = links.copy()
    links[where] *= factor
    with pytest.raises(GlueballError, match=cause):
        read_gauge(saved(xml_record("ildg-format", precision=64, **SIZES) + data_record(links)))


def test_boundaries_that_only_the_plaquette_betrays(links, make_field, encoded, saved):
    header = encoded(links, "openqcd")[:24]
    fixed, cut = links.copy(), links.copy()
    fixed[0, :, :, :, 1:] = np.diag(np.exp([0.2j, -0.1j, -0.1j]))
    cut[-1, :, :, :, 0] = make_field(seed=2)[-1, :, :, :, 0]
    for field, cause in (fixed, "Schrödinger functional"), (cut, "open or Dirichlet"):
        with pytest.raises(GlueballError, match=cause):
            read_gauge(saved(header + encoded(field, "openqcd")[24:]))


def test_an_openqcd_plaquette_normalised_to_one(links, encoded, saved):
    data = bytearray(encoded(links, "openqcd"))
    struct.pack_into("<d", data, 16, struct.unpack_from("<d", data, 16)[0] / 3)
    np.testing.assert_array_equal(read_gauge(saved(data)).links, links)
