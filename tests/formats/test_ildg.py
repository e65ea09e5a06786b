import io
from xml.etree import ElementTree

import numpy as np
import pytest

from glueball._errors import GlueballError
from glueball._formats import gauge_dims, read_gauge
from glueball._formats.lime import list_records


@pytest.mark.parametrize("colours", [2, 3, 4])
def test_the_records_that_qio_and_grid_need_are_written(make_field, encoded, colours):
    data = encoded(make_field((2, 3, 4, 5), colours=colours), "ildg")
    records = {
        r.type: data[r.offset : r.offset + r.length] for r in list_records(io.BytesIO(data), len(data))
    }
    assert list(records) == [
        *("scidac-private-file-xml", "scidac-file-xml", "scidac-private-record-xml", "scidac-record-xml"),
        *("ildg-format", "ildg-data-lfn", "ildg-binary-data", "scidac-checksum"),
    ]
    description = ElementTree.fromstring(records["ildg-format"])
    assert description.tag == "{http://www.lqcd.org/ildg}ildgFormat"
    assert [element.text for element in description] == ["1.0", f"su{colours}gauge", "64", "2", "3", "4", "5"]
    assert ElementTree.fromstring(records["scidac-private-file-xml"]).findtext("dims") == "2 3 4 5"
    about = ElementTree.fromstring(records["scidac-private-record-xml"])
    stated, size, count = (int(about.findtext(tag)) for tag in ("colors", "typesize", "datacount"))
    assert (stated, size * count * 120) == (colours, len(records["ildg-binary-data"]))


def test_untidy_xml_and_no_checksum(links, record, data_record, saved):
    xml = (
        b'\n<?xml version="1.0"?>\n<ildgFormat>\n <field> su3gauge </field> <precision>32</precision>\n'
        b" <lx>2</lx> <ly> 4 </ly> <lz>6</lz> <lt>\n8\n</lt>\n</ildgFormat>\0"
    )
    data = record("xlf-info", b"beta") + record("ildg-format", xml) + data_record(links, ">c8")
    np.testing.assert_array_equal(read_gauge(saved(data)).links, links.astype(np.complex64))


@pytest.mark.parametrize("count", [0, 2])
def test_one_field_is_needed(links, record, data_record, saved, count):
    with pytest.raises(GlueballError, match=f"has {count} ildg-binary-data"):
        read_gauge(saved(record("xlf-info", b"beta") + count * data_record(links)))


@pytest.mark.parametrize("dtype", [">c8", ">c16"])
@pytest.mark.parametrize("dims", [(4, 4, 4, 8), (2, 2, 2, 64), (8, 8, 8, 2), (3, 3, 3, 5)])
def test_the_sizes_of_a_bare_record_are_inferred(make_field, data_record, saved, caplog, dims, dtype):
    links = make_field(dims)
    np.testing.assert_array_equal(read_gauge(saved(data_record(links, dtype))).links, links.astype(dtype))
    assert "inferred {}x{}x{}x{}".format(*dims) in caplog.text


@pytest.mark.parametrize("dims", [(4, 4, 8, 4), (4, 4, 2, 8), (2, 8, 4, 4), (3, 5, 1, 7)])
def test_other_shapes_are_not_mistaken_for_cubes(make_field, data_record, saved, caplog, dims):
    links = make_field(dims)
    path = saved(data_record(links))
    with pytest.raises(GlueballError, match="--dims"):
        gauge_dims(path)
    np.testing.assert_array_equal(read_gauge(path, dims).links, links)
    assert not caplog.text


@pytest.mark.parametrize("shape", [(4, 4, 4, 4), (3, 3, 3, 3)])
def test_a_cold_field_does_not_show_its_sizes(data_record, saved, shape):
    with pytest.raises(GlueballError, match="--dims"):
        read_gauge(saved(data_record(np.broadcast_to(np.eye(3), (*shape, 4, 3, 3)))))


def test_given_sizes_must_fit_the_record(links, data_record, saved):
    with pytest.raises(GlueballError, match="2x4x6x16 lattice needs"):
        read_gauge(saved(data_record(links)), (2, 4, 6, 16))
