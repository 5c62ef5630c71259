"""A study's figures in the planner's units, as plain text, with no digit that the error does not support."""

import math
from dataclasses import dataclass

from gridmaint.analysis.schedule import ScheduledJob
from gridmaint.base.estimate import Estimate
from gridmaint.settings.year import HOURS_PER_YEAR
from gridmaint.store.summary import Summary


@dataclass(frozen=True)
class RiskUnit:
    """How a risk, which computation holds in MW, is told."""

    name: str
    per_mw: float

    @classmethod
    def of(cls, summary: Summary) -> "RiskUnit":
        return cls("MWh a year", HOURS_PER_YEAR) if summary.year else cls("MW per draw", 1)

    def text(self, risk_mw: Estimate, confidence: float) -> str:
        return f"{risk_mw.scaled(self.per_mw).text(confidence)} {self.name}"

    def at_most(self, risk_mw: float) -> str:
        return f"{rounded_up(risk_mw * self.per_mw)} {self.name}"


def money(amount: float | str, currency: str) -> str:
    """`€1,200`, `1,200.50 CHF` or `€1,200 ± 80`. A symbol leads, and a word follows."""
    if not isinstance(amount, str):
        has_cents = currency and amount % 1 and math.isclose(amount, round(amount, 2))
        amount = f"{amount:,.2f}".removesuffix(".00") if has_cents else f"{amount:,.12g}"
    if not currency or currency[-1].isalpha() or currency.endswith("."):
        return f"{amount} {currency}".rstrip()
    return f"{amount[0]}{currency}{amount[1:]}" if amount[0] in "-−" else f"{currency}{amount}"


def worth(value: Estimate, summary: Summary) -> str:
    """`€1,200 ± 80`."""
    return money(value.text(summary.confidence), summary.currency)


def plan_cost(summary: Summary) -> float | None:
    """None unless every action's is known. Older summaries hold no total."""
    costs = [line.cost for line in summary.maintained if line.cost is not None]
    return math.fsum(costs) if costs and len(costs) == len(summary.maintained) else None


def payback(cost: float, saved_per_year: Estimate, confidence: float) -> str:
    """`3.7 to 4.3 years`. The interval of a quotient is lopsided, so it is given by its ends."""
    least, most = saved_per_year.interval(confidence)
    if most <= 0:
        return "never"
    if cost == 0:
        return "at once"
    if least <= 0:
        return f"{_to_digits(cost / most, 1, up=False)} years or more, if ever"
    years = cost / least
    per_year, unit = (1, "years") if years > 2 else (12, "months") if years > 1 / 6 else (365, "days")
    soonest, latest = per_year * cost / most, per_year * years
    if math.isclose(soonest, latest):
        return f"{_to_digits(latest, 3, up=True)} {unit}"
    width = latest - soonest
    return f"{_near(soonest, width, up=False)} to {_near(latest, width, up=True)} {unit}"


def net_saving(saved_mwh: Estimate, confidence: float) -> str:
    """`saves 5.5 ± 0.9 MWh`, or `loses 3.4 ± 0.9 MWh`."""
    verb, sign = ("saves", 1) if saved_mwh.mean >= 0 else ("loses", -1)
    return f"{verb} {saved_mwh.scaled(sign).text(confidence)} MWh"


def window(job: ScheduledJob, summary: Summary) -> str:
    """`2020-07-06 08:00 to 2020-07-09 08:00`, or the snapshot where there are no dates."""
    if summary.year and summary.year.snapshots == 1:
        return "at any time"
    if job.start is None or job.end is None:
        return "none fits" if job.snapshot is None else f"as in snapshot {job.snapshot}"
    return f"{job.start} to {job.end.removeprefix(job.start.partition(' ')[0] + ' ')}"


def dates_of(summary: Summary) -> dict[str, str]:
    """By asset, `2020-07-06 08:00, for 72 h`. Empty unless some job has a date."""
    schedule = summary.schedule
    if not schedule or not any(job.start for job in schedule.jobs):
        return {}
    dated = {job.asset: f"{job.start}, for {job.hours:,g} h" for job in schedule.jobs if job.start}
    return dated | {job.asset: "no outage" for job in schedule.without_outage}


def share(fraction: Estimate, confidence: float) -> str:
    return f"{fraction.scaled(100).text(confidence)}%"


def kept_share(regret: float) -> str:
    """`96%` for a regret of 0.031: a promise is rounded down."""
    return f"{math.floor(100 * (1 - regret) + 1e-9)}%"


def rounded_up(bound: float) -> str:
    """An upper bound, to two digits."""
    return _to_digits(bound, 2, up=True)


def _to_digits(value: float, digits: int, up: bool) -> str:
    return _outward(value, digits - 1 - math.floor(math.log10(value)), up) if value > 0 else "0"


def _near(end: float, width: float, up: bool) -> str:
    """An end of an interval, to the digit that its width supports, and to at least one digit."""
    return _outward(end, -math.floor(math.log10(min(width / 3, end))), up)


def _outward(value: float, decimals: int, up: bool) -> str:
    steps = round(value * 10.0**decimals, 9)
    return f"{(math.ceil(steps) if up else math.floor(steps)) / 10.0**decimals:,.{max(decimals, 0)}f}"
