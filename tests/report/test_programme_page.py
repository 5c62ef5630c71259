"""What a study with a horizon says."""

import pytest

from gridmaint import run_study
from gridmaint.base.estimate import Estimate
from gridmaint.report.headline import headline
from gridmaint.report.programme_charts import value_chart, years_chart
from gridmaint.report.terminal import describe_evaluation, describe_study
from gridmaint.store.study import stored_samples
from tests.browser import assert_renders
from tests.reference_horizon import horizon_study
from tests.report.pages import Page, figure_files, files_of, sheets_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return run_study(horizon_study(), tmp_path_factory.mktemp("horizon"))


def test_the_answer_is_the_programme_and_nothing_that_plans_by_energy_alone(study):
    programme = study.summary.programme
    assert_renders(study.folder / "report.html")
    page, terminal = Page(study).text, " ".join(describe_study(study).split())
    assert f"a net value of {programme.npv} over {len(programme.years)} years" in page
    for job in programme.jobs:
        assert f"{job.year} {job.label} {job.cost:,.0f} {job.value}" in page
        assert str(job.delay_cost) in page
        assert f"Year {job.year} {job.label}, for {job.cost:,.0f}, worth {job.value} net" in terminal
    for said in ("Pays back", "Payback", "Runner-up", "What more would buy", "Firm choice"):
        assert said not in page + terminal
    assert figure_files(study) >= files_of("years", "value_by_budget")


def test_the_charts_and_the_workbook_hold_the_summarys_figures(study):
    programme, sheets = study.summary.programme, sheets_of(study)
    energy, _ = years_chart(programme, "", 0.95).axes
    assert {line.get_label(): list(line.get_ydata()) for line in energy.lines} == {
        "Nothing done": [each.before_mwh.mean for each in programme.years],
        "Oldest first": [each.after_mwh.mean for each in programme.comparisons["oldest_first"].years],
        "The programme": [each.after_mwh.mean for each in programme.years],
    }
    lines = {line.get_label(): line for line in value_chart(programme, "", 0.95).axes[0].lines}
    assert lines["The programme"].get_ydata() == pytest.approx([programme.npv.mean])
    assert {(row["Asset"], row["Work"], row["Year"]) for row in sheets["Programme"]} == {
        (job.asset, job.action, job.year) for job in programme.work
    }
    assert sum(row["Spend"] for row in sheets["Years"]) == sum(row["Cost"] for row in sheets["Programme"])


def test_evaluating_later_work_gives_its_value_and_no_first_year_gain(study):
    evaluation = study.evaluate(["4:replace@2"])
    text = describe_evaluation(study, evaluation)
    assert f"Net value    {evaluation.npv} over" in text
    assert "Risk after" not in text


def test_a_programme_that_may_be_worth_nothing_is_not_recommended(study):
    unclear = study.summary.programme.model_copy(update={"npv": Estimate(100, 100)})
    said = headline(study.summary.model_copy(update={"programme": unclear}), stored_samples(study).catalogue)
    assert said.startswith("No work can be recommended yet")
    assert said.endswith("cannot be told from nothing")


def test_the_empty_programme_is_an_answer(tmp_path):
    study = run_study(horizon_study(maintenance={"budget": 1}), tmp_path)
    for text in (Page(study).text, describe_study(study)):
        assert "othing to maintain: no work within the limits is shown to pay for itself" in text
        assert "buys nothing. With that much, the net value is" in " ".join(text.split())
