"""Which of our own source a result depends on."""

import hashlib
from pathlib import Path

PACKAGE = Path(__file__).parents[1]


def source_hash(*parts: str) -> str:
    """A hash of our own source in the named files and folders of the package."""
    digest = hashlib.sha256()
    for part in parts:
        root = PACKAGE / part
        for path in [root] if root.is_file() else sorted(root.rglob("*")):
            if path.suffix in (".py", ".html", ".css"):
                digest.update(path.relative_to(PACKAGE).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()
