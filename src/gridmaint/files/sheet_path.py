"""A table's path, which may name sheets of a workbook: `register.xlsx#Lines`."""

import os
from pathlib import Path

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")


def split_sheet(path: Path | str, folder: Path | str = "") -> tuple[Path, str]:
    """The file, starting from `folder`, and what follows its `#`. A file that is really so named wins."""
    whole = Path(folder) / os.path.expanduser(path)  # noqa: PTH111
    if os.path.lexists(whole):
        return whole, ""
    # A sheet's name may hold a `#` too, but never a slash.
    name = whole.name
    cuts = [(name[:at], name[at + 1 :]) for at, character in enumerate(name) if character == "#" and at]
    existing = [cut for cut in reversed(cuts) if os.path.isfile(whole.parent / cut[0])]  # noqa: PTH113
    likely = [cut for cut in cuts if cut[0].lower().endswith(WORKBOOK_SUFFIXES)]
    file, sheet = next(iter(existing + likely), (name, ""))
    return whole.parent / file, sheet
