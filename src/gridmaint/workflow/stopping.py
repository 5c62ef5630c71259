"""Ending a run when the user, the terminal or the parent process asks."""

import atexit
import gc
import logging
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable

SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_PATIENCE_SECONDS = 5  # a signal within this time of the last is its echo, and must not cut tidying short


class _Stop:
    """Turns each of the signals into a KeyboardInterrupt, on which Snakemake cancels its jobs and tidies up.

    Left to itself, Snakemake takes SIGTERM as a wish to wait for them.
    """

    def __init__(self) -> None:
        self.asked, self.signal, self._quiet_until = threading.Event(), 0, 0.0
        self.is_explained = False
        self.actions: list[Callable[[], None]] = []

    def listen(self) -> None:
        if threading.current_thread() is threading.main_thread():
            for each in SIGNALS:
                if signal.getsignal(each) != signal.SIG_IGN:  # as under nohup
                    signal.signal(each, self._handle)
            signal.pthread_sigmask(signal.SIG_UNBLOCK, SIGNALS)

    def _handle(self, number: int, _frame: object) -> None:
        if time.monotonic() < self._quiet_until:
            return
        self.signal, self._quiet_until = number, time.monotonic() + _PATIENCE_SECONDS
        self.asked.set()
        logging.getLogger("asyncio").disabled = True  # these two would mourn Snakemake's unfinished tasks
        warnings.simplefilter("ignore")
        for action in self.actions:
            action()
        raise KeyboardInterrupt


stop = _Stop()


def hasten_the_exit() -> None:
    """Python would wait for the timers that Snakemake's scheduler leaves, and then collect garbage."""
    for timer in (thread for thread in threading.enumerate() if isinstance(thread, threading.Timer)):
        if getattr(timer.function, "__module__", "").startswith("snakemake."):
            timer.cancel()
    atexit.register(gc.freeze)


def when_orphaned(parent: int, action: Callable[[], object]) -> None:
    """A parent that is killed outright can tell no one."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        action()

    threading.Thread(target=watch, daemon=True).start()
