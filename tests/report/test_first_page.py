"""What a year's report and its terminal text say to whoever signs."""

import dataclasses
import re
import shutil

import numpy as np
import pytest

from gridmaint import open_study, run_study
from gridmaint.analysis.holdout import Trimmed
from gridmaint.base.estimate import Estimate
from gridmaint.base.notices import critical, from_sentences
from gridmaint.report import first_page
from gridmaint.report.calendar_chart import calendar_chart, date_ticks
from gridmaint.report.first_page import split_warnings
from gridmaint.report.guesses import basis_of
from gridmaint.report.names import Names
from gridmaint.report.study_page import write_report
from gridmaint.report.terminal import describe_evaluation, describe_study
from gridmaint.report.trust import assurance, checks
from gridmaint.settings.study import Fitted
from gridmaint.store.study import stored_samples
from gridmaint.year.timeline import Timeline
from tests import reference_year
from tests.browser import assert_renders, printed_pages
from tests.reference import DATA
from tests.report.pages import CHINESE_NAME, Page, figure_files, files_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def changed(study, **changes):
    return dataclasses.replace(study, summary=study.summary.model_copy(update=changes))


def test_what_the_page_marks_as_placeholders_leaves_room_for_a_doubt_on_the_table(tmp_path):
    (tmp_path / "a.csv").write_text("branch,age_years,random_factor\n4,40,30\n")
    settings = {"case": str(DATA / "six_bus.m"), "assets": str(tmp_path / "a.csv")}
    quick = {"credibility": {"initial_samples": 500, "max_samples": 500}}
    notices = run_study(settings | quick, tmp_path / "s", report=False).summary.notices
    first, later = split_warnings([each for each in notices if "ageing" in each.text or "a.csv" in each.text])
    assert [each.text.split(" in ")[0] for each in first] == ["a.csv: random_factor is above 1"]
    assert len(later) == 3


def test_a_year_is_told_in_mwh_money_and_dates(year_study):
    summary, year = year_study.summary, year_study.summary.year
    wide, _ = assert_renders(year_study.folder / "report.html")
    assert wide["scrolling_tables"] == 0
    assert figure_files(year_study) >= files_of(
        "calendar", "by_time", "by_demand", "scenarios", "comparisons"
    )
    page, terminal = Page(year_study).text, " ".join(describe_study(year_study).split())
    assert f"energy lost falls from {year.before_mwh} to {year.after_mwh} MWh a year" in page
    assert f"{year.waiting_mwh}" in page.partition("Waiting for repairs")[2].partition("In cascades")[0]
    for text in (page, terminal):
        assert "per draw" not in text
        for said in (
            CHINESE_NAME,
            "€12,000",
            f"€{year.saved_mwh.scaled(10)} a year",
            f"saves {summary.schedule.net_saved_mwh} MWh",
            f"worse by {summary.comparisons['yours'].shortfall.scaled(100)} points",
            str(summary.scenarios["slow"].reduction.scaled(100)),
            *(job.start for job in summary.schedule.jobs),
        ):
            assert said in text


def test_evaluating_a_plan_prints_its_cost_and_its_energy(year_study):
    evaluation = year_study.evaluate([6, 7])
    text = describe_evaluation(year_study, evaluation)
    saved_mwh = 8760 * (evaluation.risk_before.mean - evaluation.risk_after.mean)
    assert evaluation.year.saved_mwh.mean == pytest.approx(saved_mwh)
    for said in ("Cost         €18,000", f"Saved        {evaluation.year.saved_mwh} MWh a year", "Payback"):
        assert said in text


@pytest.fixture(scope="module")
def failures_study(tmp_path_factory):
    """Every way of failing, with fitted figures, and dated work on protection and a group."""
    study = reference_year.year_study("all")
    figures = (
        "outages_per_year",
        "repair_hours",
        "avoidable_share",
        "groups",
        "stuck",
        "false_trip",
        "weather",
    )
    settings = study | {
        "year": {"demand": "generic", "weather": study["year"]["weather"]},
        "maintenance": {"candidates": ["P2", "River towers"], "default_outage_hours": 6},
        "fitted": {"log": "outages.csv", "outages": dict.fromkeys(figures, 1234)},
        "credibility": {"initial_samples": 3000, "max_samples": 3000},
        "validation": {"bootstrap_resamples": 0, "resimulation_samples": 0},
    }
    return run_study(settings, tmp_path_factory.mktemp("failures"))


def test_the_page_gives_the_indices_and_each_way_of_failing_that_the_study_has(failures_study):
    year = failures_study.summary.year
    page, terminal = Page(failures_study).text, " ".join(describe_study(failures_study).split())
    first = page.partition("The plan in detail")[0]
    assert "Protection of line 1–3 P2, buses 1-3" in first
    assert "River towers group of branches 1 and 2" in first
    for text in (first.replace("→", "to"), terminal):
        assert "leaves out" not in text
        for said in (
            f"EENS {year.eens_mwh} to {year.eens_after_mwh} MWh a year",
            f"LOLE {year.lole_hours} to {year.lole_after_hours} hours a year",
            f"System-minutes {year.system_minutes} to {year.system_minutes_after}",
            f"Too little supply loses {year.supply_mwh} MWh",
            "2 generating units can fail, and one is out 4 to 10% of the time",
            "0.01 to 0.05 times a year, for 8 to 30 hours",
            "40% of the failures",
            "2% of its breakers stick, and 5% of the branches beside it trip",
            "above 130% of its rating",
            "stuck breakers (1,234 outages)",
        ):
            assert said in text


def test_the_fullest_first_page_prints_on_one_sheet(year_study, failures_study, tmp_path, monkeypatch):
    summary, long = year_study.summary, "A very long name of a substation in the north"
    catalogue = stored_samples(failures_study).catalogue
    basis = basis_of(failures_study.summary, failures_study.settings, catalogue)
    basis = basis._replace(
        left_out=basis_of(summary, year_study.settings, stored_samples(year_study).catalogue).left_out
    )
    monkeypatch.setattr(first_page, "basis_of", lambda *_: basis)
    asset = Names.asset
    monkeypatch.setattr(Names, "asset", lambda self, key: asset(self, key)._replace(title=long))
    shutil.copy(year_study.folder / "windows.csv", tmp_path)
    label, yours = f"7 (T4, buses 3-6, circuit 1, {long}): refurbish", summary.comparisons["yours"]
    rules = ("oldest_first", "highest_rate_first", "most_loaded_first", "yours")
    warnings = [f"Warning {number} " + "says much " * 18 for number in range(9)]
    full = changed(
        year_study,
        assets=summary.assets * 30,
        maintained=summary.maintained * 30,
        notices=[*from_sentences((), warnings), critical("grave", "The gravest.")],
        scenarios={f"{number} {long}": summary.scenarios["slow"] for number in range(6)},
        comparisons=dict.fromkeys(rules, yours.model_copy(update={"within_limits": False})),
        trimmed=Trimmed(
            full_plan=[],
            left_out=[label] * 5,
            put_in=[label] * 3,
            cost_saved=9000,
            reduction_lost=Estimate(0.004, 0.001),
        ),
        year=failures_study.summary.year,
    )
    write_report(full, tmp_path)
    first, second, *_ = printed_pages(tmp_path / "report.html")
    for said in (
        "What to do",
        "Pays back in",
        "That saves €9,000, and gives up 0.40 ± 0.20% of the risk",
        "Restoring",
    ):
        assert said in first
    assert second.startswith("The plan in detail")
    assert first.index("The gravest.") < first.index("Warning 0")
    assert first.endswith("other work may matter more.")
    (left_off,) = re.findall(r"and (\d+) more, under", first)
    assert first.count("for 6 h") + int(left_off) == 60
    assert all(f"Warning {number} " in first + second for number in range(9))


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"regret": 0.031}, "this plan gains at least 96% of what the best plan would"),
        ({"regret": 0.0}, "no plan within the limits gains more"),
        ({"regret": 1.0}, "too small to say how near"),
        ({"assets": [], "regret": 1.0, "regret_mw": 0.001}, "would save more than 8.8 MWh a year"),
    ],
)
def test_regret_is_said_in_words(year_study, changes, said):
    assert said in assurance(changed(year_study, **changes).summary)


def test_only_figures_that_nobody_gave_are_marked_and_ranges_cover_the_scenarios(year_study):
    summary, settings = year_study.summary, year_study.settings
    basis = basis_of(summary, settings, stored_samples(year_study).catalogue)
    found = {each.topic: each for each in basis.guesses}
    assert checks(summary, settings, basis)[-1].verdict == "Placeholder inputs"
    assert {topic for topic, each in found.items() if each.is_placeholder} - {"Restoring"} == {"The work"}
    assert "9 to 18 times a year, and takes 10 to 100 hours" in found["Outages"].text
    assert "3 to 9 hours" in found["Restoring"].text
    assert found["Ratings"].text.startswith("Set A of the case")


def test_fitted_figures_are_told_from_assumed_ones(year_study):
    outages = {"assets.outages_per_year": 812, "failure.line.at_limit": 1, "groups.repair_hours": 9}
    settings = year_study.settings.model_copy(update={"fitted": Fitted(log="logs/2020.csv", outages=outages)})
    basis = basis_of(year_study.summary, settings, stored_samples(year_study).catalogue)
    assert basis.fitted == (  # the study has no groups
        "Fitted to 2020.csv: outage rates (812 outages) and trips on overload (1 outage). "
        "Still assumed: repair times, what the work does and the time to restore."
    )
    marks = {each.topic: each.mark for each in basis.guesses}
    assert (marks["Outages"], marks["Overload"], marks["Ratings"]) == ("partly fitted", "fitted", "")


def test_work_whose_gain_may_be_nothing_is_never_recommended(year_study, tmp_path):
    summary, noise = year_study.summary, Estimate(0.001, 0.001)
    shutil.copy(year_study.folder / "windows.csv", tmp_path)
    unclear = changed(year_study, holdout=summary.holdout.model_copy(update={"reduction": noise}))
    write_report(unclear, tmp_path)
    for text in (Page(tmp_path).text, describe_study(unclear)):
        assert "o work can be recommended yet" in text
        assert not re.search("aintain 2|What to do|What it buys|Pays back|Payback", text)

    firm, weak = summary.maintained
    padded = changed(year_study, maintained=[firm, weak.model_copy(update={"reduction_added": noise})])
    heading, first, second, *_ = describe_study(padded).splitlines()
    assert heading == "study: a plan of 2 assets, 1 of them unproven"
    assert ["not recommended" in line for line in (first, second)] == [False, True]


def test_the_headline_admits_outages_that_lose_more_than_a_year_saves(year_study):
    losing = {"added_mwh": Estimate(900, 5), "net_saved_mwh": Estimate(-800, 5)}
    costly = changed(year_study, schedule=year_study.summary.schedule.model_copy(update=losing))
    assert "own outages lose 900 ± 10 MWh" in describe_study(costly).splitlines()[0]
    assert "own outages lose" not in describe_study(year_study)


def test_a_folder_of_format_1_is_drawn_alike_by_one_process_and_by_two(tmp_path):
    study = open_study(shutil.copytree(DATA / "format_1" / "study", tmp_path / "study"))
    write_report(study, tmp_path / "one")
    write_report(study, tmp_path / "two", workers=2)
    for name in ("report.html", "report.xlsx"):
        assert (tmp_path / "one" / name).read_bytes() == (tmp_path / "two" / name).read_bytes()
    for text in (Page(tmp_path / "one").text, describe_study(study)):
        assert all(line.label in text for line in study.summary.maintained)
        assert str(study.summary.holdout.risk_after) in text
        assert "of what the best plan would" not in text


def test_the_calendar_draws_each_windows_energy_and_marks_the_chosen_one(year_study):
    job, timeline = year_study.summary.schedule.jobs[0], stored_samples(year_study).catalogue.timeline
    (axes,) = calendar_chart([job], [""], {job.branch: np.arange(1.0, 49)}, timeline).axes
    lines = {line.get_label(): line.get_xydata() for line in axes.lines}
    assert lines["Any window"][:, 1] == pytest.approx(
        [sum(range(start, start + 6)) for start in range(1, 44)]
    )
    ((row, added_mwh),) = lines["Chosen"]
    assert (timeline.label(int(row)), added_mwh) == (job.start, job.added_mwh.mean)


@pytest.mark.parametrize(
    ("days", "first_names"),
    [
        (0.5, ["00:00", "02:00"]),
        (14, ["1 Jan", "4 Jan"]),
        (366, ["Jan", "Feb"]),
        (731, ["Jan 2024", "May 2024"]),
    ],
)
def test_dates_are_named_to_suit_the_span(days, first_names):
    time = np.datetime64("2024-01-01T00:00") + np.arange(int(24 * days)) * np.timedelta64(60, "m")
    _, names = date_ticks(Timeline(np.ones(len(time)), np.ones(len(time)), time, step_hours=1))
    assert names[:2] == first_names
