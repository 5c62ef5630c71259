import subprocess
import sys

import pytest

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
