"""`gridmaint run` on a study whose targets are far away: what it shows, and how it stops."""

import os
import pty
import re
import signal
import threading
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from gridmaint import GridmaintError, open_study, run_study
from tests.studies import chunk_dates
from tests.workflow.project import STUDY

FAR = {"error": 0.00001, "regret": 0.05, "max_samples": 3_000_000}


@contextmanager
def under_way(project, **options):
    """A run that has finished its first round. All its processes must have ended soon after the block."""
    project.configure(credibility=FAR, sampling={"chunk_size": 20_000})
    with project.gridmaint("run", "--cores", "1", **options) as run:
        try:
            while (
                not any(project.results.glob("work/*/round-0.json")) or len(chunk_dates(project.results)) < 4
            ):
                assert run.poll() is None
                time.sleep(0.02)
            family = psutil.Process(run.pid).children(recursive=True)
            yield run
            deadline = time.monotonic() + 30
            while any(map(is_running, family)):
                assert time.monotonic() < deadline
                time.sleep(0.05)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(run.pid, signal.SIGKILL)


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_sigterm_stops_it_and_its_last_round_becomes_a_report_that_is_not_converged(empty):
    with under_way(empty) as run:
        run.terminate()
        printed = run.communicate(timeout=60)[0]
    assert run.returncode == 143
    first, *rest = printed.splitlines()
    figures = r"4,000 draws, \d+ blackouts, error [\d.]+% \(target 0.001%\), regret [\d.]+% \(target 5%\)"
    assert re.fullmatch(rf"mine round 1: {figures}; drawing up to 3,000,000, about .* left", first)
    assert rest[1] == "Stopped. Run the same command again to go on: the draws so far are kept."
    assert rest[-1].endswith("marked as not converged: gridmaint finish 'my results/mine'")

    drawn = chunk_dates(empty.results)
    printed = empty.gridmaint("finish", "my results/mine", "--verbose").communicate()[0]
    assert "Finished jobid" in printed
    summary = open_study(empty.results).summary
    assert (summary.samples, summary.converged) == (4000, False)
    assert (empty.results / "report.html").exists()
    assert chunk_dates(empty.results) == drawn


def test_a_terminal_shows_every_target_and_ctrl_c_stops_it_cleanly(empty):
    ours, theirs = pty.openpty()
    empty.environment |= {"TERM": "xterm", "COLUMNS": "120"}
    shown = bytearray()

    def watch():
        with suppress(OSError):  # how Linux says that the other end has closed
            while more := os.read(ours, 4096):
                shown.extend(more)

    (watcher := threading.Thread(target=watch, daemon=True)).start()
    # A shell's background job ignores Ctrl-C, and so would its children.
    with under_way(
        empty, stdout=theirs, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as run:
        os.close(theirs)
        while b"plan so far" not in shown:
            assert run.poll() is None
            time.sleep(0.02)
        os.killpg(run.pid, signal.SIGINT)
        assert run.wait(60) == 130
    watcher.join()
    os.close(ours)
    text = re.sub(r"\x1b\[[\d;?]*\w", "", shown.decode())
    for row in (
        r"draws .* of 3,000,000 in round 2",
        r"regret +[\d.]+% +target 5%",
        r"time left +\w",
        "Stopped",
    ):
        assert re.search(row, text)
    assert not re.search("Traceback|Error|jobid|[0-9a-f]{12}", text)
    assert shown.rindex(b"\x1b[?25h") > shown.rindex(b"\x1b[?25l")  # the cursor is back


def test_a_second_run_is_refused_until_the_first_is_killed(empty):
    other = STUDY | {"case": empty.folder / "six bus.m", "sampling": {"seed": 2}}
    with under_way(empty) as run:
        os.killpg(run.pid, signal.SIGSTOP)  # so that it is still under way, however slow this test is
        with pytest.raises(GridmaintError, match="another run of the study mine"):
            run_study(other, empty.results, report=False)
        assert "another run of the study mine" in empty.snakemake(succeeds=False)
        run.kill()
        os.killpg(run.pid, signal.SIGCONT)
    assert run_study(other, empty.results, report=False).summary.converged
