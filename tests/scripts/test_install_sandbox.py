"""The Slurm sandbox leaves alone what is not its own. .ci/run starts it for real."""

import os
import signal
import subprocess
import sys

import pytest

from scripts import slurm_sandbox as sandbox

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the sandbox needs Linux")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Where a sandbox would go, on what looks like a Debian machine with no Slurm."""
    monkeypatch.setattr(sandbox, "CONFIGS", [tmp_path / "slurm.conf"])
    monkeypatch.setattr(sandbox, "DAEMONS", {b"mock-slurmd"})
    monkeypatch.setattr(sandbox, "unpack", lambda _: pytest.fail("the sandbox went on to start"))
    monkeypatch.setattr(sandbox.shutil, "which", lambda name: name)
    monkeypatch.setattr(sandbox.socket, "gethostbyname", lambda _: "127.0.0.1")
    monkeypatch.delenv("SLURM_CONF", raising=False)
    monkeypatch.delenv("SLURM_CONF_SERVER", raising=False)
    return tmp_path / "sandbox"


def waiting_shell(program="/bin/sh", **variables):
    """A process that is under way, and lasts until its input is closed."""
    process = subprocess.Popen(
        ["sh", "-c", "echo; read line"],
        executable=program,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | variables,
    )
    process.stdout.readline()
    return process


def assert_refused(folder, reason):
    with pytest.raises(sandbox.SandboxError, match=reason):
        sandbox.start(folder)
    assert not folder.exists()


def test_start_refuses_beside_a_slurm_config(folder, tmp_path):
    (tmp_path / "slurm.conf").touch()
    assert_refused(folder, "slurm.conf exists")


def test_start_refuses_beside_a_slurm_daemon(folder, tmp_path):
    (tmp_path / "mock-slurmd").symlink_to("/bin/sh")
    with waiting_shell(tmp_path / "mock-slurmd") as daemon:
        assert_refused(folder, f"process {daemon.pid} ")


def test_start_refuses_to_listen_beyond_loopback(folder, monkeypatch):
    monkeypatch.setattr(sandbox.socket, "gethostbyname", lambda _: "192.0.2.1")
    assert_refused(folder, "not a loopback address")


def test_a_failed_start_leaves_nothing(folder, monkeypatch):
    monkeypatch.setattr(sandbox, "unpack", lambda _: sandbox.output("false"))
    assert_refused(folder, "false failed")


def test_stop_ends_the_jobs_of_a_crashed_sandbox_and_no_others(folder):
    (folder / "state").mkdir(parents=True)
    (folder / sandbox.MARKER).touch()
    with waiting_shell(LD_LIBRARY_PATH=f"{folder}/root/lib") as job, waiting_shell() as bystander:
        sandbox.stop(folder)
        assert (job.wait(timeout=60), bystander.poll()) == (-signal.SIGKILL, None)
    assert not folder.exists()


def test_stop_keeps_a_folder_that_start_did_not_make(folder):
    folder.mkdir()
    (folder / "notes.txt").touch()
    with pytest.raises(sandbox.SandboxError, match="left alone"):
        sandbox.stop(folder)
    assert (folder / "notes.txt").exists()
