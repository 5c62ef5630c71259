import base64

import pytest

from gridmaint.report import fonts
from gridmaint.report.figures import label_rows, new_figure, save_figure, style
from tests.report.pages import CHINESE_NAME

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # as matplotlib gives for a missing glyph


def drawn(name, folder):
    """The SVG, and the text that went into the PNG."""
    with style():
        figure, axes = new_figure(1)
        label_rows(axes, [name])
        picture = save_figure(figure, folder, "rows")
    return base64.b64decode(picture.uri.partition(",")[2]).decode(), axes.texts[0].get_text()


def test_a_name_in_another_script_is_drawn_with_a_font_that_has_it(tmp_path):
    if fonts._installed_font(CHINESE_NAME[0]) is None:
        pytest.skip("no font with Chinese is installed")
    svg, png = drawn(f"4 {CHINESE_NAME}: repair", tmp_path)
    assert png == f"4 {CHINESE_NAME}: repair"
    assert png in svg


def test_with_no_such_font_the_svg_keeps_the_name_and_the_png_the_number(tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "_installed_font", lambda character: None)
    svg, png = drawn(f"4 {CHINESE_NAME}: Süd", tmp_path)
    assert png == "4 …: Süd"
    assert CHINESE_NAME in svg
