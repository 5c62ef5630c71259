"""Working side by side, in forked processes that need not import anything again."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, Protocol, TypeVar

Result = TypeVar("Result")


class Start(Protocol):
    def __call__(self, function: Callable[..., Result], /, *arguments: Any) -> Callable[[], Result]:
        """Start a call, and give a function that waits for its result."""


@contextmanager
def processes(count: int) -> Iterator[Start]:
    """With none, or where forking is unsafe, a call is made here when its result is asked for."""
    pool = None
    if count and sys.platform == "linux":
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        with suppress(OSError, NotImplementedError):  # some containers have no shared semaphores
            pool = ProcessPoolExecutor(count, get_context("fork"))
    if pool is None:
        yield partial
        return
    with pool:
        yield lambda function, *arguments: pool.submit(function, *arguments).result
