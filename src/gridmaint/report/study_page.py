"""A study's report.html."""

from gridmaint.report.page import write_page
from gridmaint.study.finished import FinishedStudy


def write_report(study: FinishedStudy) -> None:
    summary = study.summary
    write_page(study.folder / "report.html", "study.html", confidence=summary.confidence, summary=summary)
