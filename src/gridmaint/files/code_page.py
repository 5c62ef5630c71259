"""Text that is not Unicode is read as Windows-1252. Where names matter, a wrong guess must not pass."""

import re
from pathlib import Path

from gridmaint.base.errors import GridmaintError
from gridmaint.files.text import decode

_LETTER = "À-ÖØ-öø-ÿŒœŠšŽžŸ"
_SIGN = "\x80-\x9f¡¢¤-©¬¯±¸¹¼-¿³¶×÷ƒ†‡ˆ‰˜"
# What other code pages, and UTF-8 with a damaged byte, look like when read as Western text.
_GARBLED = re.compile(
    f"[{_LETTER}]{{4}}|[{_LETTER}{_SIGN}][{_SIGN}]|[a-zA-Z][{_SIGN}][a-z]|[{_SIGN}][{_LETTER}]|Ã[^\\0-\x7f]"
)


def decode_names(path: Path | str, data: bytes, comment: str | None = None) -> str:
    """Decode a file, and refuse it if its words come out garbled. Text matching `comment` does not count."""
    try:
        text = decode(data)
    except GridmaintError as error:
        raise GridmaintError(f"{path}: {error}") from None
    if text.isascii() or _is_unicode(data):
        return text
    words = re.sub(comment, "", text) if comment else text
    if garbled := _GARBLED.search(words):
        line = words.count("\n", 0, garbled.start()) + 1
        raise GridmaintError(
            f"{path}, line {line}: {garbled[0]!r} suggests an encoding that the file does not name. "
            'Save it as UTF-8 ("CSV UTF-8" in Excel).'
        )
    return text


def _is_unicode(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return b"\0" in data[:4096]  # UTF-16 or UTF-32
    return True
