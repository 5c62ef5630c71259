"""Which results, and which code, a report was drawn from."""

from pathlib import Path

from gridmaint.base.source import source_hash
from gridmaint.files.atomic import write_text


def stamp_path(folder: Path) -> Path:
    return folder / "work" / "report.stamp"


def report_stamp(study_key: str) -> str:
    return f"{study_key} {source_hash('report')}"


def draw_report(folder: Path) -> None:
    from gridmaint.report.study_page import write_report  # imports matplotlib
    from gridmaint.store.study import open_study

    study = open_study(folder)
    write_report(study)
    write_text(stamp_path(folder), report_stamp(study.summary.provenance.study_key))
