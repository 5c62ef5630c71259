"""The processes that run the steps. Each takes job after job, since starting Python costs more than most.

`python -m gridmaint.workflow.worker FD` serves the jobs that arrive on that socket until it closes.
"""

import gc
import os
import resource
import signal
import subprocess
import sys
import time
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from queue import Empty, LifoQueue

from gridmaint.base.errors import GridmaintError

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Workers:
    """As many as there have been jobs at once. They end with the process that started them."""

    def __init__(self) -> None:
        self._idle: LifoQueue[Connection] = LifoQueue()  # the last to work has the most loaded

    def run(self, log: Path, rule: str, *arguments: object) -> str | None:
        """Run a step, and return why it failed if it did."""
        try:
            worker = self._idle.get_nowait()
        except Empty:
            worker = _start()
        try:
            worker.send((log, rule, *arguments))
            fault: str | None = worker.recv()
        except (EOFError, OSError):
            return f"{rule} was stopped. If you did not stop it, memory may have run out: use fewer cores."
        self._idle.put(worker)
        return fault


def _start() -> Connection:
    ours, theirs = Pipe()
    with theirs:
        command = [sys.executable, "-P", "-m", __spec__.name, str(theirs.fileno())]
        subprocess.Popen(
            command, stdin=subprocess.DEVNULL, pass_fds=[theirs.fileno()], env=os.environ | _ONE_THREAD
        )
    return ours


def run_logged(log: Path, rule: str, *arguments: object) -> str | None:
    """Run a step in this process, and return why it failed if it did."""
    from gridmaint.steps.order import run_step

    started, cpu_started, fault = time.perf_counter(), _cpu_seconds(), None
    with suppress(OSError):  # Linux can forget the peak of earlier jobs
        Path("/proc/self/clear_refs").write_text("5")
    try:
        run_step(rule, *arguments)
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


def _serve(jobs: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python would wait for a compiled kernel to return
    gc.set_threshold(200_000)  # imports make many objects and little garbage
    with suppress(EOFError, OSError):
        while True:
            jobs.send(run_logged(*jobs.recv()))
            gc.collect(0)
    os._exit(0)  # every file is closed, and tidying up would keep the user's terminal waiting


if __name__ == "__main__":
    _serve(Connection(int(sys.argv[1])))
