import codecs

import pytest

from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import counted, listing
from gridmaint.files.text import decode, read_text

TEXT = "name;cost\nMünster Süd;12 €\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_every_encoding_and_line_end_gives_the_same_text(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding)) == TEXT


def test_a_mark_before_legacy_text_and_a_dos_ending_are_dropped():
    assert decode(codecs.BOM_UTF8 + TEXT.encode("cp1252") + b"\x1a") == TEXT


def test_a_byte_that_windows_1252_leaves_undefined_is_still_read():
    assert decode(b"% \x81\xe9") == "% \x81é"


@pytest.mark.parametrize("data", [b"PK\x03\x04\x14\x00\x00\x00\x08\x00abcdefgh", TEXT.encode("utf-16")[:-1]])
def test_binary_and_damaged_files_are_refused_by_name(tmp_path, data):
    (tmp_path / "a.csv").write_bytes(data)
    with pytest.raises(GridmaintError, match=r"a\.csv: is not a text file"):
        read_text(tmp_path / "a.csv")


def test_a_missing_file_is_met_with_its_likely_name(tmp_path):
    (tmp_path / "Assets.csv").touch()
    with pytest.raises(GridmaintError, match=r"no such file\. Did you mean .*Assets\.csv"):
        read_text(tmp_path / "asets.csv")


def test_a_folder_and_an_oversized_file_are_refused(tmp_path):
    with pytest.raises(GridmaintError, match="is a folder"):
        read_text(tmp_path)
    (tmp_path / "big").write_bytes(b"x" * 2_000_000)
    with pytest.raises(GridmaintError, match="is 2 MB, and the limit is 1 MB"):
        read_text(tmp_path / "big", max_mb=1)


def test_lists_and_counts_read_as_english():
    assert [listing(range(1, n), most=3) for n in (2, 3, 4, 7)] == [
        "1",
        "1 and 2",
        "1, 2 and 3",
        "1, 2, 3 and 3 more",
    ]
    assert [counted(1, "bus"), counted(2, "branch"), counted(1200, "unit")] == [
        "1 bus",
        "2 branches",
        "1,200 units",
    ]
