import errno
import os
from itertools import pairwise

import pytest

from examples.other_simulator import simulate
from gridmaint import GridmaintError, run_study
from gridmaint.settings.config import read_config_file
from tests.reference import assert_agrees
from tests.steps.runs import run
from tests.studies import assert_same_figures, chunk_dates, figures, merged
from tests.workflow.project import ROOT


def test_ieee300_takes_several_rounds_and_meets_its_target_at_any_chunk_size(tmp_path):
    settings = merged(
        read_config_file(ROOT / "config.yaml")["studies"]["ieee300"],
        {"validation": {"bootstrap_resamples": 5}},
    )
    summary = run_study(settings, tmp_path / "usual", report=False).summary
    assert len(summary.rounds) > 1
    assert summary.converged
    assert summary.relative_error <= 0.1
    assert (summary.grid.lines, summary.grid.transformers, len(summary.plan)) == (304, 107, 8)
    assert all(
        later.samples >= earlier.required_samples > earlier.samples
        for earlier, later in pairwise(summary.rounds)
    )
    run_study(settings | {"sampling": {"chunk_size": 7919}}, tmp_path / "small", report=False)
    assert_same_figures(figures(tmp_path / "usual"), figures(tmp_path / "small"))


def test_cascades_from_another_simulator_give_its_known_answer(tmp_path):
    simulate.write_table(tmp_path / "town.csv", 40_000, 1)
    study = run_study(
        {"cascades": tmp_path / "town.csv", "maintenance": {"max_components": 2}}, tmp_path / "out"
    )
    (tmp_path / "town.csv").unlink()
    assert [line.label for line in study.summary.maintained] == ["1 (East)", "3 (North)"]
    assert_agrees(study.summary.holdout.risk_after, simulate.exact_risk_mw(frozenset({"East", "North"})))
    assert_agrees(study.evaluate(["north"]).risk_after, simulate.exact_risk_mw(frozenset({"North"})))
    assert "East" in (tmp_path / "out" / "report.html").read_text()


@pytest.mark.parametrize("failing_write", range(13))
def test_a_full_disk_at_any_write_names_the_file_and_loses_nothing(tmp_path, monkeypatch, failing_write):
    quick = {"credibility": {"error": 0.5}}
    run(tmp_path, **quick)
    before, dates, writes = figures(tmp_path), chunk_dates(tmp_path), iter(range(100))

    def fsync(_):
        if next(writes) == failing_write:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        with pytest.raises(GridmaintError, match=rf"^{tmp_path}.*: the disk is full\. Free some space"):
            run(tmp_path, **quick, sampling={"seed": 2})
    assert figures(tmp_path) == before
    assert dates.items() <= chunk_dates(tmp_path).items()
    assert not list(tmp_path.rglob("*.partial"))
    assert (
        run(tmp_path, **quick, sampling={"seed": 2}).summary.risk_before.mean != before["risk_before"]["mean"]
    )
