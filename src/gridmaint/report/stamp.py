"""Which results, and which code, a report was drawn from."""

from pathlib import Path

from gridmaint.files import source_hash, write_text


def stamp_path(folder: Path) -> Path:
    return folder / "work" / "report.stamp"


def report_stamp(study_key: str) -> str:
    return f"{study_key} {source_hash('report')}"


def draw_report(folder: Path) -> None:
    from gridmaint.report.study_page import write_report  # imports matplotlib
    from gridmaint.study.finished import open_study

    study = open_study(folder)
    write_report(study)
    write_text(stamp_path(folder), report_stamp(study.summary.provenance.study_key))
