"""Writing files whole or not at all, and telling one file's content from another's."""

import errno
import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gridmaint.base.errors import GridmaintError

PARTIAL_SUFFIX = ".partial"


@contextmanager
def atomic_path(path: Path, *, is_flushed: bool = False) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` once the block has finished without an error."""
    # The leading dot hides what a killed job leaves behind from pandas and pyarrow.
    scratch = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}{PARTIAL_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        if not is_flushed:
            flush(scratch)
        scratch.replace(path)
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        cause = "the disk is full" if full else os.strerror(error.errno) if error.errno else str(error)
        fix = "Free some space" if full else "Mend that, or write to another folder,"
        raise GridmaintError(
            f"{path}: could not be written: {cause}. {fix} and run again; finished files are kept."
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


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
