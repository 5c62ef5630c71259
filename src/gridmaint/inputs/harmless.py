"""A year in which no blackout can count, and which no number of draws would settle."""

from gridmaint.base.wording import megawatts
from gridmaint.inputs.catalogue import Catalogue


def why_harmless(catalogue: Catalogue, threshold_mw: float) -> str | None:
    """A warning that names the setting, or None where blackouts may count."""
    cases = [case.catalogue for case in catalogue.cases]
    if catalogue.timeline is None:
        return None
    if not any(case.outages.per_hour.any() for case in cases if case.outages):
        return "No branch ever fails, so there is no risk to reduce. Give an outages_per_year above 0."
    peak_mw = max(float(case.timeline.demand_mw.max()) for case in cases if case.timeline)
    if threshold_mw > peak_mw:
        return (
            f"threshold_mw is {threshold_mw:,.12g}, above the year's peak demand of {megawatts(peak_mw)}, "
            "so even the loss of all of it would not count. Lower it."
        )
    return None
