"""Users' names in figures, in any script.

An SVG keeps its text as text, so whatever shows it finds the fonts, as for the page itself. A PNG
must be drawn here, with the fonts that this machine has. Where it has none for a name, the name gives
way to an ellipsis, and so every label starts with a number that identifies it alone.
"""

import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

FONT = "DejaVu Sans"  # ships with matplotlib, so figures are laid out alike on every machine
STAND_INS = ("Verdana", "Arial")  # for an SVG that is shown where FONT is missing; neither is wider
PLACEHOLDER_FONT = re.compile("last ?resort", re.IGNORECASE)  # has a box for every character


@contextmanager
def missing_glyphs_allowed() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not support")
        yield


def fit_to_installed_fonts(text: Text) -> None:
    """Give a text the fonts that it needs, and leave out the words that none can draw."""
    own = font_manager.get_font(font_manager.findfont(FONT))
    lacking = _lacking(own, frozenset(text.get_text()))
    if not lacking:
        return
    families = [FONT]
    while lacking and (found := _installed_font(min(lacking))):
        family, font = found
        families.append(family)
        lacking = _lacking(font, lacking)
    text.set_fontfamily(families)
    if lacking:
        word = rf"[^\s:]*[{re.escape(''.join(lacking))}][^\s:]*"
        text.set_text(re.sub(rf"{word}(?:[\s:]+{word})*", "…", text.get_text()))


def _lacking(font: FT2Font, characters: frozenset[str]) -> frozenset[str]:
    visible = (each for each in characters if unicodedata.category(each) not in ("Cc", "Cf"))
    return frozenset(each for each in visible if not font.get_char_index(ord(each)))


@cache
def _installed_font(character: str) -> tuple[str, FT2Font] | None:
    """A family that has this character, and the font of it that matplotlib would draw with."""
    for path in _font_files():
        # A font may be damaged, or hold only bitmaps of one size.
        with suppress(OSError, RuntimeError, ValueError):
            if FT2Font(path).get_char_index(ord(character)):
                family = font_manager.ttfFontProperty(FT2Font(path)).name
                if all(known.fname != path for known in font_manager.fontManager.ttflist):
                    font_manager.fontManager.addfont(path)  # installed since matplotlib made its list
                wanted = font_manager.FontProperties(family=[family])
                font = font_manager.get_font(font_manager.findfont(wanted))
                if font.get_char_index(ord(character)) and not PLACEHOLDER_FONT.search(family):
                    return family, font
    return None


@cache
def _font_files() -> list[str]:
    """Those that look most like FONT come first."""

    def unlikeness(path: str) -> tuple[bool, bool, str]:
        return "sans" not in path.lower(), "regular" not in path.lower(), path

    return sorted(font_manager.findSystemFonts(), key=unlikeness)
