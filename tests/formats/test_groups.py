"""Files of SU(2) and SU(4)."""

import struct

import numpy as np
import pytest

from glueball import GlueballError, read_gauge, write_gauge
from glueball._formats.field import unitary

SIZES = {"lx": 2, "ly": 3, "lz": 4, "lt": 5}
PAULI = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


@pytest.fixture(scope="module", params=[2, 4])
def links(request, make_field):
    return make_field(tuple(SIZES.values()), colours=request.param)


@pytest.mark.parametrize(("format", "name"), [("nersc", "4D_SU{0}_GAUGE_{0}x{0}"), ("ildg", "su{0}gauge")])
def test_a_file_names_its_group_and_keeps_every_number(links, encoded, saved, format, name):
    N, data = links.shape[-1], encoded(links, format)
    assert name.format(N).encode() in data
    found = read_gauge(saved(data))
    assert found.colours == N
    np.testing.assert_array_equal(found.links, links)
    cold = np.broadcast_to(np.eye(N), links.shape)
    assert read_gauge(saved(encoded(cold, format))).plaquette == 1


@pytest.mark.parametrize("format", ["milc", "openqcd"])
def test_the_formats_of_su3_alone_say_what_to_use(links, tmp_path, format):
    with pytest.raises(GlueballError, match=rf"only SU\(3\) fields; for SU\({links.shape[-1]}\) use nersc"):
        write_gauge(tmp_path / "field", links, format)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("dtype", [">c8", "<c16"])
def test_a_last_row_that_was_left_out_is_rebuilt(links, xml_record, data_record, saved, dtype):
    N = links.shape[-1]
    data = xml_record("ildg-format", field=f"su{N}gauge", **SIZES) + data_record(links, dtype, N - 1)
    np.testing.assert_allclose(read_gauge(saved(data)).links, links, atol=3e-7)


def test_scidac_states_its_colours(links, xml_record, data_record, saved):
    N = links.shape[-1]
    about = xml_record("scidac-private-file-xml", dims="2 3 4 5")
    about += xml_record("scidac-private-record-xml", colors=N, datacount=1, typesize=64 * N**2)
    found = read_gauge(saved(about + data_record(links, rows=N, kind="scidac")))
    np.testing.assert_array_equal(found.links, links)


@pytest.mark.parametrize("colours", [2, 4])
def test_a_bare_record_shows_its_group_and_sizes(make_field, data_record, saved, colours):
    links = make_field((4, 4, 4, 6), colours=colours)
    path = saved(data_record(links, rows=colours))
    np.testing.assert_array_equal(read_gauge(path).links, links)
    with pytest.raises(GlueballError, match="show a 4x4x4x6 lattice"):
        read_gauge(path, (6, 4, 4, 4))


@pytest.mark.parametrize("stated", [True, False])
def test_the_name_su3gauge_yields_to_the_true_group(links, xml_record, data_record, saved, stated):
    N = links.shape[-1]
    about = xml_record("scidac-private-record-xml", colors=N) if stated else b""
    data = about + xml_record("ildg-format", field="su3gauge", **SIZES) + data_record(links, rows=N)
    np.testing.assert_array_equal(read_gauge(saved(data)).links, links)


@pytest.mark.parametrize("order", "<>")
def test_hirep_matrices_and_quaternions(links, encoded, saved, order):
    N, plaquette = links.shape[-1], read_gauge(saved(encoded(links, "nersc"))).plaquette
    header = struct.pack(f"{order}5id", N, *links.shape[:4], plaquette)
    forms = [links.astype(f"{order}c16")]
    if N == 2:
        quaternions = np.einsum("aij,...ji->...a", PAULI, links) / 2 / [1, 1j, -1j, 1j]
        forms.append(quaternions.real.astype(f"{order}f8"))
    for numbers in forms:
        np.testing.assert_allclose(read_gauge(saved(header + numbers.tobytes())).links, links, atol=1e-14)
        with pytest.raises(GlueballError, match="truncated"):
            read_gauge(saved(header + numbers.tobytes()[:-8]))


def test_every_element_and_the_determinant_are_verified(links):
    N, link = links.shape[-1], links[0, 0, 0, 0, 0]
    assert unitary(link)
    assert not unitary(link * np.exp(1e-3j))
    assert not unitary(link + 1e-3 * np.eye(N**2).reshape(-1, N, N)).any()
