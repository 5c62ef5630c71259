import pytest

from gridmaint.base.errors import GridmaintError
from gridmaint.files.code_page import decode_names


def test_western_text_passes():
    text = "Größe;Süd–Île;São João;L’Aquila «A»;1\xa0200\xa0€;20 °C;mm²;Nº 3;AÇÃO;5 m³"
    assert decode_names("a.csv", text.encode("cp1252")) == text


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Северная", "cp1251"),
        ("八攻驹宝", "gbk"),
        ("東京変電所", "cp932"),
        ("서울변전소", "cp949"),
        ("Biała", "cp1250"),
    ],
)
def test_another_code_page_is_refused_and_unicode_is_not(name, encoding):
    text = f"name\n{name}\n"
    assert decode_names("a.csv", text.encode()) == decode_names("a.csv", text.encode("utf-16")) == text
    with pytest.raises(GridmaintError, match=r"a.csv, line 2: .* UTF-8"):
        decode_names("a.csv", text.encode(encoding))


def test_one_stray_byte_does_not_garble_the_rest_unseen():
    with pytest.raises(GridmaintError, match="line 1"):
        decode_names("a.csv", "Süd\n".encode() + b"caf\xe9")
