"""Keeping freed memory for the next array, in the processes that are ours."""

import ctypes
from contextlib import suppress

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # glibc's numbers
_KEPT_BYTES, _LARGEST_ON_THE_HEAP = 96 << 20, 32 << 20


def keep_freed_memory() -> None:
    """glibc hands large arrays back to the system at once, and each new one then faults page by page.

    On a virtual machine that can take several times as long as the arithmetic.
    """
    with suppress(OSError, AttributeError):
        mallopt = ctypes.CDLL("libc.so.6").mallopt
        mallopt(_M_TRIM_THRESHOLD, _KEPT_BYTES)
        mallopt(_M_MMAP_THRESHOLD, _LARGEST_ON_THE_HEAP)
