from itertools import pairwise

from examples.other_simulator import simulate
from gridmaint import run_study
from gridmaint.settings.config import read_config_file
from tests.reference import assert_agrees
from tests.studies import assert_same_figures, figures, merged
from tests.workflow.project import ROOT


def test_ieee300_takes_several_rounds_and_meets_its_target_at_any_chunk_size(tmp_path):
    settings = merged(
        read_config_file(ROOT / "config.yaml")["studies"]["ieee300"],
        {"credibility": {"regret": None}, "validation": {"bootstrap_resamples": 5}},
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
