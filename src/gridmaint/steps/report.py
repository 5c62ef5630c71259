"""Draw the figures and the page, beside the summary that waits to be published."""

import shutil

from gridmaint.files.atomic import write_text
from gridmaint.report.study_page import write_report
from gridmaint.settings.study import Study
from gridmaint.store.layout import Layout
from gridmaint.store.study import FinishedStudy
from gridmaint.store.summary import Summary


def run(layout: Layout, settings: Study, cores: int = 1) -> None:
    for stamp in list(layout.work.glob("report-*.stamp")):
        stamp.unlink()
    shutil.rmtree(layout.draft / "figures", ignore_errors=True)
    summary = Summary.read(layout.draft / layout.summary.name)
    write_report(FinishedStudy(layout.folder, summary), layout.draft, cores)
    write_text(layout.report_stamp, "")
