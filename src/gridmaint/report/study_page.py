"""A study's report.html, its figures and its workbook."""

from functools import partial
from pathlib import Path

from gridmaint.analysis.causes import CAUSE_NAMES
from gridmaint.analysis.sizes import FEWEST_FOR_BAND
from gridmaint.base.estimate import Estimate
from gridmaint.files.atomic import write_text
from gridmaint.inputs.catalogue import GridCatalogue
from gridmaint.report import trust
from gridmaint.report.amounts import RiskUnit, plan_cost
from gridmaint.report.assumptions import assumptions, flattened
from gridmaint.report.findings import examine
from gridmaint.report.first_page import FirstPage
from gridmaint.report.headline import noun, trimming
from gridmaint.report.names import Names
from gridmaint.report.openings import why_it_opened
from gridmaint.report.page import environment
from gridmaint.report.positions import has_coordinates
from gridmaint.report.programme_page import break_even, in_order
from gridmaint.report.rivals import rivals
from gridmaint.report.substations import write_losses_table
from gridmaint.report.workers import processes
from gridmaint.risk.credibility import FEWEST_BLACKOUTS
from gridmaint.store.layout import FIGURES
from gridmaint.store.study import FinishedStudy


def write_report(study: FinishedStudy, into: Path | None = None, workers: int = 1) -> None:
    """Write report.html, report.xlsx and figures/ from stored results alone, by default in their folder.

    A study with a schedule needs its windows.csv in that folder.
    The files are the same for any number of `workers`.
    """
    summary, settings, folder = study.summary, study.settings, into or study.folder
    figures = folder / "figures"
    with processes(min(workers - 1, 1)) as start:
        examined = start(examine, study, workers)
        # Meanwhile: loading matplotlib and compiling the templates take about as long.
        from gridmaint.report import calendar_chart, gallery, maps
        from gridmaint.report.figures import remove_figures
        from gridmaint.report.sheets import study_sheets
        from gridmaint.report.spreadsheet import write_sheets

        pages = environment(summary.confidence, summary.currency)
        pages.filters.update(in_order=in_order, break_even=break_even)
        for name in (
            pages.list_templates(filter_func=lambda name: name.startswith("study")) if workers > 1 else ()
        ):
            pages.get_template(name)
        findings = examined()

    sketches = gallery.sketches(study, findings, folder / "windows.csv")
    with processes(min(workers - 1, len(sketches))) as start:
        own = sketches[workers - 1 :: workers]  # the lightest share, as this process also writes the page
        sent = [start(gallery.draw, each, figures) for each in sketches if each not in own]
        drawn = [gallery.draw(each, figures) for each in own] + [result() for result in sent]
    if findings.losers and isinstance(findings.catalogue, GridCatalogue):
        write_losses_table(folder / "losses.csv", findings.catalogue.grid, findings.losers)
    pictures = {picture.name: picture for picture in drawn}

    names, first_page = Names(findings.catalogue), FirstPage.of(study, findings)
    page = pages.get_template("study.html").render(
        summary=summary,
        programme=summary.programme,
        settings=settings,
        findings=findings,
        names=names,
        assets=findings.catalogue.assets,
        pictures=pictures,
        unit=RiskUnit.of(summary),
        page=first_page,
        noun=noun(summary),
        cost=plan_cost(summary),
        trimming=partial(trimming, summary),
        lines=findings.by_worth(summary),
        ranked=names.ranked(findings, summary.firmness),
        rivals=rivals(summary),
        round_risks=[Estimate(each.risk, each.risk_stderr) for each in summary.rounds],
        assumptions=list(assumptions(summary, settings, findings.catalogue)),
        all_settings=list(flattened(summary.provenance.settings)),
        uncosted=findings.catalogue.uncosted,
        is_calibrated=trust.is_calibrated(settings),
        fewest_blackouts=FEWEST_BLACKOUTS,
        fewest_for_band=FEWEST_FOR_BAND,
        is_geographic=isinstance(findings.catalogue, GridCatalogue)
        and has_coordinates(findings.catalogue.grid),
        why_it_opened=why_it_opened,
        cause_names=CAUSE_NAMES,
        most_panels=calendar_chart.MOST_PANELS,
        most_labels=maps.MOST_LABELS,
        most_close_ups=maps.MOST_CLOSE_UPS,
    )
    write_text(folder / "report.html", page)
    write_sheets(folder / "report.xlsx", study_sheets(study, findings, first_page), summary.confidence)
    remove_figures(figures, set(FIGURES) - set(pictures))
