"""Give each outage of the plan its window, and draft the tables of windows and dates."""

from gridmaint.analysis.scheduling import Scheduler, with_no_outage
from gridmaint.analysis.windows import Windows
from gridmaint.files import archive
from gridmaint.inputs.catalogue import YearCatalogue
from gridmaint.settings.study import Study
from gridmaint.steps import windows
from gridmaint.store.layout import Layout
from gridmaint.store.matrices import read_matrices
from gridmaint.store.rounds import last_round
from gridmaint.store.schedule import write_schedule_table
from gridmaint.store.windows import write_windows_table


def run(layout: Layout, settings: Study) -> None:
    catalogue, key = archive.load(layout.catalogue, YearCatalogue), windows.key(layout, settings)
    priced = {asset: archive.load(layout.windows(key, asset), Windows) for asset in windows.assets(layout)}
    verdict = last_round(layout)
    if priced:
        holdout = read_matrices(layout, "holdout", settings.holdout_samples(verdict.asked_samples))
        scheduler = Scheduler(
            settings, catalogue, windows.kept_prices(layout, settings, is_last=True), priced
        )
        schedule = scheduler.schedule(verdict.choice.columns, holdout)
        by_asset = {catalogue.assets[asset]: each.added for asset, each in priced.items()}
        write_windows_table(layout.draft / "windows.csv", by_asset)
    else:
        schedule = with_no_outage(catalogue, verdict.choice.columns)
    if schedule.is_dated and (schedule.jobs or schedule.without_outage):
        write_schedule_table(layout.draft / "schedule.csv", schedule)
    schedule.write(layout.schedule)
