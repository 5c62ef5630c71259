"""A fit's folder. Its inputs are the user's to edit, and fit.json remembers each as it was written."""

import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, warning
from gridmaint.files.atomic import atomic_path, file_hash

RECORD, PAGE = "fit.json", "fit.html"


class FitFolder:
    def __init__(self, path: Path) -> None:
        if path.exists() and not path.is_dir():
            raise GridmaintError(f"{path}: is a file, and --output names a folder. Choose another name.")
        self.path = path
        self.hashes: dict[str, str] = {}
        self.written: list[str] = []
        self.notices: list[Notice] = []
        with suppress(OSError, ValueError, KeyError, TypeError):  # then every file here is the user's
            self.hashes = dict(json.loads((path / RECORD).read_bytes())["files"])

    def is_edited(self, name: str) -> bool:
        file = self.path / name
        return file.exists() and not (file.is_file() and file_hash(file) == self.hashes.get(name))

    def offer(self, name: str, write: Callable[[Path], None]) -> None:
        """Write a file, or where the user has edited it, write the new one beside it."""
        with TemporaryDirectory() as scratch:
            draft, free = Path(scratch) / name, Path(name)
            write(draft)
            digest, content = file_hash(draft), draft.read_bytes()
        while self.is_edited(free.name):
            if (self.path / free).is_file() and file_hash(self.path / free) == digest:
                break
            free = free.with_suffix(f".new{free.suffix}")
        with atomic_path(self.path / free) as target:
            target.write_bytes(content)
        self.hashes[free.name] = digest
        self.written.append(free.name)
        if free.name != name:
            text = (
                f"{self.path / name} holds your own work, and is left as it is. The new one is {free.name}."
            )
            self.notices.append(warning("edited_file_kept", text))

    def withdraw(self, name: str) -> None:
        """Remove what an earlier fit wrote and this one does not, unless it was edited."""
        if name in self.hashes and not self.is_edited(name):
            (self.path / name).unlink(missing_ok=True)
            del self.hashes[name]
