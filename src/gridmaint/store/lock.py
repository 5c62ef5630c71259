"""One run at a time in a study's folder, since a run deletes what other settings left there.

The lock is the operating system's, so it ends with its process, however that ends. Its file is empty
and means nothing by itself.
"""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gridmaint.base.errors import GridmaintError

_GRACE_SECONDS = 1.5  # for a run that is just ending


class FolderInUseError(GridmaintError):
    pass


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Without a lock where there can be none: in a folder that is read-only, or on some clusters."""
    descriptor = _open(folder / ".lock")
    try:
        deadline = time.monotonic() + _GRACE_SECONDS
        while descriptor is not None and _is_taken(descriptor):
            if time.monotonic() > deadline:
                raise FolderInUseError(
                    f"{folder}: another run of the study {folder.name} is using this folder. Wait for it to "
                    "end, stop it, or give this study another name."
                )
            time.sleep(0.05)
        yield
    finally:
        if descriptor is not None:
            with suppress(OSError):  # a process that was forked meanwhile would keep it
                fcntl.flock(descriptor, fcntl.LOCK_UN)
            os.close(descriptor)


def _open(path: Path) -> int | None:
    for flags in (os.O_RDWR | os.O_CREAT, os.O_RDONLY):  # NFS needs the first, a colleague's file the second
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            return os.open(path, flags, 0o666)
    return None


def _is_taken(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False
