"""CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from gridmaint.files.atomic import write_text
from gridmaint.files.cells import as_safe_text


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write CSV atomically. Text that a spreadsheet would run gets a `'`, which `read_table` takes off."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow(as_safe_text(cell) if isinstance(cell, str) else cell for cell in row)
    text = buffer.getvalue()
    # Excel needs the mark to show other alphabets; plain ASCII is easier on scripts without it.
    write_text(path, text if text.isascii() else "\ufeff" + text)
