import subprocess
import sys

import pytest

from gridmaint.report.workers import processes

KILLED = """
import os, signal
from gridmaint.report.workers import processes
with processes(2) as start:
    print(start(os.getpid)() != os.getpid(), flush=True)
    os.kill(os.getpid(), signal.SIGKILL)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_the_processes_end_when_their_parent_is_killed():
    # The output is complete only once every process that inherited it has ended.
    assert (
        subprocess.run([sys.executable, "-c", KILLED], capture_output=True, text=True, timeout=60).stdout
        == "True\n"
    )


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_a_call_gets_its_arguments_as_they_were_when_it_started():
    cache, sizes = {}, []
    with processes(1) as start:
        for key in range(20):
            sizes.append(start(len, cache))
            cache[key] = None
        assert [size() for size in sizes] == list(range(20))
