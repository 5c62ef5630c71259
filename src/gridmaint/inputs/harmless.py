"""A year in which no blackout can count, and which no number of draws would settle."""

from collections.abc import Iterator

from gridmaint.base.notices import Notice, critical
from gridmaint.base.wording import megawatts
from gridmaint.inputs.catalogue import Catalogue, YearCatalogue

HARMLESS = "no_blackout_can_count"


def why_harmless(catalogue: YearCatalogue, threshold_mw: float) -> Iterator[Notice]:
    """A notice that names the setting, or none where blackouts may count."""
    peak_mw = max(float(scenario.timeline.demand_mw.max()) for scenario in catalogue.scenarios)
    if not any(scenario.failures.events.per_hour.any() for scenario in catalogue.scenarios):
        yield critical(
            HARMLESS, "No branch ever fails, so there is no risk to reduce. Give an outages_per_year above 0."
        )
    elif threshold_mw > peak_mw:
        yield critical(
            HARMLESS,
            f"threshold_mw is {threshold_mw:,.12g}, above the year's peak demand of {megawatts(peak_mw)}, "
            "so even the loss of all of it would not count. Lower it.",
        )


def is_harmless(catalogue: Catalogue) -> bool:
    return any(notice.code == HARMLESS for notice in catalogue.notices)
