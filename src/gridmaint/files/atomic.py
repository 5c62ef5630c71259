"""Writing files whole or not at all, and telling one file's content from another's."""

import errno
import hashlib
import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from gridmaint.base.errors import GridmaintError

PARTIAL_SUFFIX = ".partial"


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` once the block has finished without an error."""
    with _scratch_for(path) as scratch, _naming(path):
        yield scratch
        flush(scratch)
        scratch.replace(path)


def replace_together(sources: Mapping[Path, Path | None], seal: Path) -> None:
    """Give each path a copy of its source, or delete it where that is None: all of them, or none.

    `seal` is one of the paths. It is away while the others change, so that a process that is killed
    meanwhile leaves no mix that passes for whole.
    """
    with ExitStack() as scratches:
        new, old = dict[Path, Path](), dict[Path, Path]()
        for path, source in sources.items():
            with _naming(path):
                if source is not None:
                    new[path] = scratches.enter_context(_scratch_for(path))
                    flush(shutil.copyfile(source, new[path]))
                if path.exists():
                    old[path] = scratches.enter_context(_scratch_for(path))
                    shutil.copy2(path, old[path])
        with ExitStack() as undo:
            with _naming(seal):
                seal.unlink(missing_ok=True)
            changed = [seal]
            undo.callback(_put_back, changed, old)
            for path in sorted(sources, key=lambda path: path == seal):
                with _naming(path):
                    if path in new:
                        new[path].replace(path)
                    else:
                        path.unlink(missing_ok=True)
                changed.append(path)
            undo.pop_all()


def _put_back(changed: list[Path], old: Mapping[Path, Path]) -> None:
    """The seal comes last, and only if all else is back."""
    with suppress(OSError):
        for path in reversed(dict.fromkeys(changed)):
            if path in old:
                old[path].rename(path)
            else:
                path.unlink(missing_ok=True)


@contextmanager
def _scratch_for(path: Path) -> Iterator[Path]:
    # The leading dot hides what a killed job leaves behind from pandas and pyarrow.
    scratch = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}{PARTIAL_SUFFIX}")
    with _naming(path):
        path.parent.mkdir(parents=True, exist_ok=True)
    try:
        yield scratch
    finally:
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        cause = "the disk is full" if full else os.strerror(error.errno) if error.errno else str(error)
        fix = "Free some space" if full else "Mend that, or write to another folder,"
        if error.errno in (errno.EACCES, errno.EPERM, errno.EBUSY, errno.ETXTBSY) and os.path.isfile(path):  # noqa: PTH113
            fix = "Close it, if it is open in a spreadsheet or elsewhere, or make it writable,"
        raise GridmaintError(
            f"{path}: could not be written: {cause}. {fix} and run again; finished files are kept."
        ) from error


def flush(path: Path) -> None:
    """A full disk may show only here."""
    with path.open("rb+") as written:
        os.fsync(written.fileno())


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def file_hash(path: Path) -> str:
    """The SHA-256 of a file's content."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def check_format_version(path: Path, found: object, supported: int) -> None:
    """Refuse a stored file that this release cannot read in full."""
    if not isinstance(found, int):
        raise GridmaintError(f"{path}: has no gridmaint format version. Delete it and run the study again.")
    if found > supported:
        raise GridmaintError(
            f"{path}: is in format {found}, and this gridmaint reads formats up to {supported}. "
            "Upgrade gridmaint to open it."
        )
