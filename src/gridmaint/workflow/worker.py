"""The processes that run the steps. Each takes job after job, since starting Python costs more than most.

`python -m gridmaint.workflow.worker FD PARENT [MODULE ...]` imports the modules, and serves the jobs that
arrive on that socket until it closes.
"""

import gc
import importlib
import os
import resource
import signal
import subprocess
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from queue import Empty, LifoQueue
from typing import NamedTuple

from gridmaint.base.errors import GridmaintError
from gridmaint.base.source import check_source
from gridmaint.workflow.memory import keep_freed_memory
from gridmaint.workflow.stopping import SIGNALS, stop, when_orphaned

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class _Worker(NamedTuple):
    process: "subprocess.Popen[bytes]"
    jobs: Connection


class Workers:
    """As many as there have been jobs at once. They end with the process that started them."""

    def __init__(self) -> None:
        self._idle: LifoQueue[_Worker] = LifoQueue()  # the last to work has the most loaded
        self._all: list[_Worker] = []
        stop.actions.append(self._kill)

    def run(self, log: Path, rule: str, source: str, work: Callable[[], None]) -> str | None:
        """As `run_logged`, in another process."""
        while not stop.asked.is_set():
            try:
                worker, has_job = self._idle.get_nowait(), False
            except Empty:
                worker, has_job = self._start(), True
            try:
                worker.jobs.send((log, rule, source, work))
                has_job = worker.jobs.recv()
                fault: str | None = worker.jobs.recv()
            except (EOFError, OSError):
                if -worker.process.wait() in SIGNALS:
                    stop.asked.wait(0.5)  # Ctrl-C reaches us both
                if has_job:
                    break
            else:
                self._idle.put(worker)
                return fault
        return f"{rule} was stopped. If you did not stop it, memory may have run out: use fewer cores."

    def warm(self, *modules: str) -> None:
        """Start the first worker ahead of its job."""
        if not self._all:
            self._idle.put(self._start(*modules))

    def _start(self, *modules: str) -> _Worker:
        ours, theirs = Pipe()
        command = [
            sys.executable,
            "-P",
            "-m",
            __spec__.name,
            str(theirs.fileno()),
            str(os.getpid()),
            *modules,
        ]
        # It inherits the mask, so Ctrl-C cannot end its imports in a traceback.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        with theirs:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, pass_fds=[theirs.fileno()], env=os.environ | _ONE_THREAD
            )
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        self._all.append(worker := _Worker(process, ours))
        if stop.asked.is_set():
            self._kill()
        return worker

    def _kill(self) -> None:
        for worker in self._all:
            worker.process.kill()


def run_logged(log: Path, rule: str, source: str, work: Callable[[], None]) -> str | None:
    """Do a rule's work in this process, and return why it failed if it did. `source` is the run's hash."""
    started, cpu_started, fault = time.perf_counter(), _cpu_seconds(), None
    keep_freed_memory()
    with suppress(OSError):  # Linux can forget the peak of earlier jobs
        Path("/proc/self/clear_refs").write_text("5")
    try:
        check_source(source)
        work()
    except GridmaintError as error:
        fault = str(error)
    except Exception:
        fault = f"{rule} met a fault in gridmaint itself.\n{traceback.format_exc()}"
    seconds, cpu_seconds = time.perf_counter() - started, _cpu_seconds() - cpu_started
    cost = f"took {seconds:.2f} s ({cpu_seconds:.2f} s of processor time) and at most {_peak_mb():.0f} MB"
    with suppress(OSError):  # as on a full disk
        log.write_text(f"{rule} failed: {fault}\n" if fault else f"{rule} {cost}\n", encoding="utf-8")
    return fault


def _cpu_seconds() -> float:
    """With those of the processes that draw a report's figures."""
    return sum(os.times()[:4])


def _peak_mb() -> float:
    with suppress(OSError, IndexError):
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def _serve(jobs: Connection, parent: int, modules: list[str]) -> None:
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python would wait for a compiled kernel to return
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
    when_orphaned(parent, lambda: os._exit(1))  # the study's lock has gone with the parent
    gc.set_threshold(200_000)  # imports make many objects and little garbage
    with suppress(Exception):  # the job that needs the module will report it
        for name in modules:
            importlib.import_module(name)
    with suppress(EOFError, OSError):
        while True:
            job = jobs.recv()
            jobs.send(True)  # without this, it died while idle and the job goes to another
            jobs.send(run_logged(*job))
            gc.collect(0)
    os._exit(0)  # every file is closed, and tidying up would keep the user's terminal waiting


if __name__ == "__main__":
    _serve(Connection(int(sys.argv[1])), int(sys.argv[2]), sys.argv[3:])
