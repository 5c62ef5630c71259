"""Which of our own source a result depends on: it follows from the imports, so no list is kept.

A hash is of the files on the disk, and Python runs what it loaded from them earlier. So no hash is given
once any of them has changed under this process: it would name old code, or a mix, after the new.
"""

import hashlib
import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from gridmaint.base.errors import GridmaintError

PACKAGE = Path(__file__).parents[1]

_SOURCE_SUFFIXES = (".py", ".html", ".css")
_IMPORT = re.compile(r"^ *from gridmaint\.([\w.]+) import (\([^)]*|.*)", re.MULTILINE)


def _stamps(folder: str) -> Iterator[tuple[str, tuple[int, int]]]:
    with suppress(FileNotFoundError):  # it is being replaced
        for entry in list(os.scandir(folder)):
            if entry.name.startswith((".", "__pycache__")):
                continue
            if entry.name.endswith(_SOURCE_SUFFIXES):
                yield entry.path, (entry.stat().st_mtime_ns, entry.stat().st_size)
            elif entry.is_dir():
                yield from _stamps(entry.path)


_AS_LOADED = dict(_stamps(str(PACKAGE)))


def check_source(expected_hash: str | None = None) -> None:
    """Refuse to go on if the source is not what this process began with, or not that of `package_hash`."""
    if dict(_stamps(str(PACKAGE))) != _AS_LOADED or (expected_hash and expected_hash != package_hash()):
        raise GridmaintError(
            f"{PACKAGE}: gridmaint itself changed while it was running. Run again; in a notebook or a Python "
            "session, restart that first. Finished files are kept."
        )


def source_hash(*names: str, whole_packages: bool = True) -> str:
    """A hash of these modules or packages, such as `cascade`, and of all that they import."""
    return _hash(lambda: source_files(*names, whole_packages=whole_packages))


@cache
def package_hash() -> str:
    return _hash(lambda: sorted(_files_of("")))


def _hash(paths: Callable[[], list[Path]]) -> str:
    digest = hashlib.sha256()
    try:
        for path in paths():
            digest.update(str(path).removeprefix(f"{PACKAGE}/").encode() + path.read_bytes())
    finally:
        check_source()  # which also explains a file that has gone
    return digest.hexdigest()


def source_files(*names: str, whole_packages: bool = True) -> list[Path]:
    """An import from another package takes in all of it, since a package may load its parts by name."""
    found: set[Path] = set()
    waiting = {path for name in names for path in _files_of(name)}
    while waiting:
        found |= waiting
        waiting = set().union(*(_imported_files(path, whole_packages) for path in waiting)) - found
    return sorted(found)


@cache
def _imported_files(path: Path, whole_packages: bool) -> set[Path]:
    files, own_package = set[Path](), path.relative_to(PACKAGE).parts[0]
    for module in _imports_of(path):
        package = module.partition(".")[0]
        files.update(
            _files_of(package) if whole_packages and package != own_package else _module_file(module)
        )
    return files


@cache
def _files_of(name: str) -> list[Path]:
    folder = PACKAGE.joinpath(*name.split("."))
    files = [Path(path) for path in _AS_LOADED if path.startswith(f"{folder}{os.sep}")] or _module_file(name)
    if not files:
        raise ValueError(f"gridmaint has no module {name}")
    return files


@cache
def _module_file(name: str) -> list[Path]:
    """Empty where the name is that of a function or a class."""
    stem = PACKAGE.joinpath(*name.split("."))
    return [path for path in (stem.with_suffix(".py"), stem / "__init__.py") if path.is_file()]


@cache
def _imports_of(path: Path) -> list[str]:
    def modules() -> Iterator[str]:
        for module, names in _IMPORT.findall(path.read_text(encoding="utf-8")):
            yield module
            if PACKAGE.joinpath(*module.split(".")).is_dir():
                yield from (f"{module}.{name}" for name in re.findall(r"\w+", names.partition("#")[0]))

    return list(modules())
