import os
from functools import partial

import psutil

from gridmaint.base.source import package_hash
from gridmaint.workflow.worker import Workers, run_logged


def test_a_worker_that_was_killed_while_idle_fails_no_job(tmp_path):
    workers, others = Workers(), set(psutil.Process().children())
    for name in ("first", "second"):
        assert workers.run(tmp_path / "log", "rule", package_hash(), (tmp_path / name).touch) is None
        assert (tmp_path / name).exists()
        (worker,) = set(psutil.Process().children()) - others
        worker.kill()


def test_a_worker_that_dies_in_a_job_fails_it(tmp_path):
    fault = Workers().run(tmp_path / "log", "rule", package_hash(), partial(os._exit, 1))
    assert "rule was stopped" in fault


def test_a_job_does_not_run_other_code_than_its_files_are_named_after(tmp_path):
    assert "changed while it was running" in run_logged(
        tmp_path / "log", "rule", "older", (tmp_path / "x").touch
    )
    assert not (tmp_path / "x").exists()
