"""A run that cannot reach a cluster says so before it submits anything."""

import sys

import pytest

from gridmaint.base.errors import GridmaintError
from gridmaint.workflow.cluster import check_can_submit


def test_only_a_slurm_run_needs_sbatch(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    check_can_submit("local")
    with pytest.raises(GridmaintError, match="sbatch is not on PATH"):
        check_can_submit("slurm")


def test_a_python_with_a_space_in_its_path_is_given_a_way_round(tmp_path, monkeypatch):
    (tmp_path / "sbatch").touch(mode=0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(sys, "executable", "/studies/.venv/bin/python")
    check_can_submit("slurm")
    monkeypatch.setattr(sys, "prefix", "/my studies/.venv")
    monkeypatch.setattr(sys, "executable", "/my studies/.venv/bin/python")
    with pytest.raises(GridmaintError, match=r"ln -s '/my studies/\.venv'"):
        check_can_submit("slurm")
