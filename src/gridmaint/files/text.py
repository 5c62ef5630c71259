"""Users' text files, however an editor or a spreadsheet saved them."""

import codecs
import difflib
import re
from pathlib import Path

from gridmaint.base.errors import GridmaintError

MAX_FILE_MB = 200

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Windows-1252 is Latin-1 but for these codes, of which it leaves five undefined.
_WINDOWS_1252 = {code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(0x80, 0xA0)}
_END_OF_FILE = "\x1a"  # DOS programs still write it


def read_bytes(path: str | Path, max_mb: float = MAX_FILE_MB) -> bytes:
    """A user's file, or an error that says why it cannot be had."""
    path = Path(path)
    try:
        if path.is_dir():
            raise GridmaintError(f"{path}: is a folder. Give the path of a file in it.")
        if not path.exists():
            raise GridmaintError(f"{path}: there is no such file. {_advice_on_missing(path)}")
        if not path.is_file():
            raise GridmaintError(f"{path}: is not an ordinary file. Save its content to a file first.")
        size_mb = path.stat().st_size / 1e6
        if size_mb > max_mb:
            raise GridmaintError(
                f"{path}: is {size_mb:,.0f} MB, and the limit is {max_mb:g} MB. "
                "Check that it is the right file."
            )
        return path.read_bytes()
    except OSError as error:
        raise GridmaintError(
            f"{path}: could not be read: {error.strerror}. Check the path and the file's permissions."
        ) from error


def read_text(path: str | Path, max_mb: float = MAX_FILE_MB) -> str:
    """A user's text file, with `\\n` line ends."""
    data = read_bytes(path, max_mb)
    try:
        return decode(data)
    except GridmaintError as error:
        raise GridmaintError(f"{path}: {error}") from None


def decode(data: bytes) -> str:
    """Text in UTF-8, UTF-16, UTF-32 or else Windows-1252, with `\\n` line ends and no byte-order mark."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise GridmaintError("is not a text file, or is damaged. Save it again as UTF-8 text.") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("latin-1").translate(_WINDOWS_1252)
    text = text.lstrip("\ufeff").rstrip(_END_OF_FILE + "\0")
    if "\0" in text:
        raise GridmaintError("is not a text file. Unpack it if it is an archive, or save it as UTF-8 text.")
    return re.sub(r"\r\r\n|\r\n|\r", "\n", text) if "\r" in text else text


def _unmarked(data: bytes) -> str:
    """Tell UTF-16 and UTF-32 with no mark by where the zero bytes of their ASCII characters fall."""
    head = data[:4096]
    zeros = tuple(2 * head[start::4].count(0) > len(head[start::4]) for start in range(4))
    return {
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]), "utf-8")


def _advice_on_missing(path: Path) -> str:
    names = {entry.name.lower(): entry for entry in path.parent.iterdir()} if path.parent.is_dir() else {}
    if close := difflib.get_close_matches(path.name.lower(), names, n=1, cutoff=0.8):
        return f"Did you mean {names[close[0]]}?"
    return "Check the path." if path.is_absolute() else f"Check the path, which starts from {Path.cwd()}."
