"""Working side by side, in forked processes that need not import anything again."""

import os
import pickle
import sys
import threading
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
    if count > 0 and sys.platform == "linux":
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        with suppress(OSError, NotImplementedError):  # some containers have no shared semaphores
            pool = ProcessPoolExecutor(count, get_context("fork"), _end_with_parent)
    if pool is None:
        yield partial
        return
    with pool:
        yield partial(_start, pool.submit)


def _start(
    submit: Callable[..., Any], function: Callable[..., Result], /, *arguments: Any
) -> Callable[[], Result]:
    """The pool would pickle later, in a thread of its own, while the caller changes the arguments."""
    return submit(_call, pickle.dumps(partial(function, *arguments))).result


def _call(pickled: bytes) -> Any:
    return pickle.loads(pickled)()


def _end_with_parent() -> None:
    """A parent that is killed cannot close its pool, whose processes would then wait for ever."""
    from multiprocessing import parent_process

    def watch() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
