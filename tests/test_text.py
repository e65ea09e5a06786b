import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball._errors import GlueballError
from glueball._text import read_text

CLEAN = "# mesures d'été\nbeta = 5.7\nshift = -1\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("text") / "mon été.txt"

    def read(data):
        path.write_bytes(data)
        return read_text(path)

    return read


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_encodings_and_line_ends(read, encoding, line_end):
    assert read(("\ufeff" + CLEAN.replace("\n", line_end)).encode(encoding)) == CLEAN


@given(st.text(st.characters(categories=["L"], max_codepoint=0xFF00), min_size=1))
def test_utf8_is_never_taken_for_something_else(read, letters):
    assert read(f"{letters},T,ratio\n".encode()) == f"{letters},T,ratio\n"


def test_windows_code_page_and_end_of_file_mark(read):
    assert read(CLEAN.replace(" ", "\xa0").replace("-", "–").encode("cp1252") + b"\x1a") == CLEAN


@pytest.mark.parametrize("page", ["cp1251", "cp932"])
def test_another_code_page_changes_only_the_comment(read, page):
    assert read("# данные…\nbeta = 5.7\n".encode(page)).endswith("\nbeta = 5.7\n")


def test_lookalike_characters(read):
    assert read("a\u202f=\xa0\u200b−1".encode()) == "a = -1\n"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"PK\x03\x04\x14\0", "a workbook as CSV"),
        (bytes(range(256)), "not plain text"),
        (CLEAN.encode("utf-16")[:-1], "not plain text"),
        (CLEAN.encode("utf-16-le"), "save it as UTF-8"),
        (b" " * (2**24 + 1), "too large"),
    ],
    ids=["workbook", "binary", "truncated", "unmarked", "huge"],
)
def test_what_is_not_text_is_named(read, data, cause):
    with pytest.raises(GlueballError, match=cause):
        read(data)


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(GlueballError, match="does not exist"):
        read_text(tmp_path / "absent")
    with pytest.raises(GlueballError, match="is a folder"):
        read_text(tmp_path)


@given(st.sampled_from([b"", b"\xff\xfe", b"\xef\xbb\xbf", b"\0\0\xfe\xff"]), st.binary())
def test_any_bytes_give_clean_text_or_our_error(read, mark, data):
    with contextlib.suppress(GlueballError):
        assert not set(read(mark + data)) & set("\r\0\ufeff")
