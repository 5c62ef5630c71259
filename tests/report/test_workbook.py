from datetime import datetime

import openpyxl
import pytest

from gridmaint.base.estimate import Estimate
from gridmaint.report.spreadsheet import write_sheets
from gridmaint.report.study_page import write_report
from tests.report.pages import CHINESE_NAME, sheets_of


def test_text_stays_text_and_an_estimate_is_two_numbers(tmp_path):
    names = ["=1+1", "#N/A", "007", "@SUM(A1)", "bell\x07"]
    rows = [{"Name": name, "Empty": None, "Gain": Estimate(12.3456, 0.1)} for name in names]
    write_sheets(tmp_path / "a.xlsx", {"None": [], "Some": rows}, 0.9)
    (sheet,) = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert [cell.value for cell in sheet[1]] == ["Name", "Gain", "± (90%)"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [
        (name.replace("\x07", " "), "s") for name in names
    ]
    assert (sheet["B2"].value, sheet["C2"].value) == pytest.approx((12.3456, 0.1644854))
    assert sheet["B2"].number_format == "#,##0.00"


def test_a_years_workbook_has_the_plan_its_dates_indices_and_assumptions(year_study, tmp_path):
    summary = year_study.summary
    write_report(year_study)
    sheets = sheets_of(year_study)
    assert {row["Name"]: row["Cost, €"] for row in sheets["Plan"]} == {CHINESE_NAME: 7000, "Mill Road": 5000}
    assert [row["Start"] for row in sheets["Dates"]] == [
        datetime.fromisoformat(job.start) for job in summary.schedule.jobs
    ]
    lost = sheets["Indices"][0]
    assert (lost["Before"], lost["After"]) == pytest.approx(
        (summary.year.before_mwh.mean, summary.year.after_mwh.mean)
    )
    assert {row["Topic"]: row["Source"] for row in sheets["Assumptions"]}["The work"] == "placeholder"
