"""Which of our own source a result depends on: it follows from the imports, so no list is kept."""

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]

_SOURCE_SUFFIXES = (".py", ".html", ".css")
_IMPORT = re.compile(r"^ *from gridmaint\.([\w.]+) import (\([^)]*|.*)", re.MULTILINE)


def source_hash(*names: str, whole_packages: bool = True) -> str:
    """A hash of these modules or packages, such as `cascade`, and of all that they import."""
    return _hash(source_files(*names, whole_packages=whole_packages))


def package_hash() -> str:
    return _hash(sorted(_files_of("")))


def _hash(paths: list[Path]) -> str:
    digest = hashlib.sha256()
    for path in paths:
        digest.update(str(path).removeprefix(f"{PACKAGE}/").encode() + path.read_bytes())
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
    files = [path for path in folder.rglob("*") if path.suffix in _SOURCE_SUFFIXES] or _module_file(name)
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
