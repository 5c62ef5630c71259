"""Give each outage of a plan its window, quote it from fresh draws, and set it against the saving."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from gridmaint.analysis.dates import Dates, Work, find_dates, quote, taken_out
from gridmaint.analysis.plans import NamedAction, action_names
from gridmaint.analysis.prices import Prices, sum_of
from gridmaint.analysis.schedule import Schedule, ScheduledJob
from gridmaint.analysis.windows import Windows
from gridmaint.base.arrays import Floats
from gridmaint.base.estimate import Estimate
from gridmaint.base.notices import Notice, note, note_texts, warning, warning_texts
from gridmaint.base.wording import listing
from gridmaint.inputs.calendar import in_a_sentence, on_the_calendar, planned
from gridmaint.inputs.catalogue import YearCatalogue
from gridmaint.plan.schedule.problem import Group
from gridmaint.plan.schedule.spans import Span, mean_shares, shares_by_group, window_prices
from gridmaint.plan.schedule.ties import first_least, tolerance
from gridmaint.risk.matrices import Plan, RiskMatrices, gain
from gridmaint.settings.study import Study
from gridmaint.settings.year import HOURS_PER_YEAR

QUOTE_EFFORT = 0.25  # a schedule has many prices, and this gives each to about 1%
WORST_EFFORT = 0.08  # a large price has a smaller share of error
COSTLY_YEARS = 5  # of its saving, which a job's outage may cost before it is warned of


def is_costly(added_mwh: Estimate, saved_mwh: Estimate) -> bool:
    """Whether an outage loses more than `COSTLY_YEARS` of its job's yearly saving."""
    return added_mwh.mean > COSTLY_YEARS * max(saved_mwh.mean, 0)


def with_no_outage(catalogue: YearCatalogue, plan: Plan) -> Schedule:
    """The schedule of the part of a plan that needs none."""
    actions = [
        action for action in catalogue.candidates[list(plan)] if catalogue.actions.outage_hours[action] == 0
    ]
    return Schedule(
        jobs=[],
        without_outage=[NamedAction(**action_names(catalogue, action)) for action in actions],
        is_dated=catalogue.timeline.step_hours is not None,
        warnings=[],
        notes=[],
    )


@dataclass(frozen=True)
class Scheduler:
    settings: Study
    catalogue: YearCatalogue
    prices: Prices
    priced: Mapping[int, Windows]  # by each asset of the plan whose work needs an outage

    def schedule(self, plan: Plan, holdout: RiskMatrices) -> Schedule:
        catalogue, hours = self.catalogue, self.catalogue.actions.outage_hours
        actions = catalogue.candidates[list(plan)].tolist()
        action_of = {int(catalogue.actions.asset[action]): action for action in actions}
        work = [
            Work(
                asset, in_a_sentence(catalogue, action_of[asset]), float(hours[action_of[asset]]), each.added
            )
            for asset, each in self.priced.items()
        ]
        dates = find_dates(work, self.settings.schedule, catalogue, self.prices)
        hours_by_group = self._hours_by_group(work, dates.spans)
        quotes = self._quote(hours_by_group)
        shares = {group: self._shares(group, hours_by_group[group], quotes[group]) for group in quotes}

        jobs, notices = [], [warning("no_schedule", dates.obstacle)] if dates.obstacle else []
        for each in work:
            others = [column for column in plan if catalogue.candidates[column] != action_of[each.asset]]
            saved_mwh = gain(holdout, plan, against=others).scaled(HOURS_PER_YEAR)
            own = {group: share[each.asset] for group, share in shares.items() if each.asset in group}
            jobs.append(self._job(each, action_of[each.asset], dates.spans.get(each.asset), own, saved_mwh))
            notices += self._about_job(jobs[-1], each.words)
        notices += self._about_all(dates, [action for action in actions if math.isnan(hours[action])])

        added_mwh = sum_of(quotes.values()) if dates.spans else None
        saved_mwh, rest = gain(holdout, plan).scaled(HOURS_PER_YEAR), with_no_outage(catalogue, plan)
        return Schedule(
            jobs=sorted(jobs, key=lambda job: job.snapshot or 0),
            without_outage=rest.without_outage,
            is_dated=rest.is_dated,
            added_mwh=added_mwh,
            net_saved_mwh=added_mwh and sum_of([saved_mwh, added_mwh.scaled(-1)]),
            proven_optimal=dates.is_proven,
            obstacle=dates.obstacle,
            warnings=list(warning_texts(notices)),
            notes=list(note_texts(notices)),
            notices=tuple(notices),
        )

    def _quote(
        self, hours: Mapping[Group, Floats], purpose: str = "quote", effort: float = QUOTE_EFFORT
    ) -> dict[Group, Estimate]:
        return quote(self.prices, self.catalogue, hours, purpose, effort)

    def _hours_by_group(self, work: Sequence[Work], spans: dict[int, Span]) -> dict[Group, Floats]:
        """The hours of each snapshot in which each group of assets is being worked on."""
        rows, step_hours = len(self.catalogue.timeline), self.catalogue.timeline.step_hours
        if step_hours is None:  # the same snapshot comes round again, so no two jobs need meet
            return {(job.asset,): spans[job.asset].shares(rows) * job.hours for job in work}
        return {group: shares * step_hours for group, shares in shares_by_group(spans, rows).items()}

    def _shares(self, group: Group, hours: Floats, together: Estimate) -> dict[int, Estimate]:
        """Each job bears what it would add alone in these hours, and an equal part of the rest."""
        if len(group) == 1:
            return {group[0]: together}
        alone = self._quote({(asset,): hours for asset in group}, "share")
        part = 1 / len(group)
        return {
            asset: sum_of(
                [together.scaled(part), *(alone[each,].scaled((each == asset) - part) for each in group)]
            )
            for asset in group
        }

    def _job(
        self, work: Work, action: int, span: Span | None, shares: dict[Group, Estimate], saved_mwh: Estimate
    ) -> ScheduledJob:
        catalogue, timeline = self.catalogue, planned(self.settings.schedule, self.catalogue.timeline)
        rows, is_dated = len(timeline), timeline.step_hours is not None
        length = min(timeline.rows_in(work.hours), rows)
        hours_per_row = work.hours / length
        worst = first_least(-window_prices(work.added.mwh_per_hour, length))
        worst_hours = Span(worst, worst + length).shares(rows) * hours_per_row
        usual_shares = mean_shares(rows, length) if is_dated else timeline.hours / timeline.hours.sum()
        met = [catalogue.assets[asset] for asset in sorted({*sum(shares, ())} - {work.asset})]
        shed_mw = self.priced[work.asset].own_shed_mw
        return ScheduledJob(
            branch=catalogue.assets[work.asset].branch,
            asset=catalogue.assets[work.asset].key,
            takes_out=list(taken_out(catalogue, [work.asset])),
            label=catalogue.label(action),
            hours=work.hours,
            rows=math.ceil(length),
            snapshot=None if span is None else int(span.start) + 1,
            start=timeline.time_at(span.start) if span and is_dated else None,
            end=timeline.time_at(span.end) if span and is_dated else None,
            added_mwh=span and sum_of(shares.values()),
            average_mwh=work.added.over(usual_shares * hours_per_row),
            worst_mwh=sum_of(self._quote({(work.asset,): worst_hours}, effort=WORST_EFFORT).values()),
            worst_snapshot=worst + 1,
            saved_mwh=saved_mwh,
            overlaps_with=[each.branch for each in met if each.branch is not None],
            overlaps_with_assets=[each.key for each in met],
            always_sheds=bool((shed_mw > tolerance(shed_mw)).all()),
        )

    def _about_job(self, job: ScheduledJob, words: str) -> Iterator[Notice]:
        if job.always_sheds:
            yield warning(
                "outage_always_sheds",
                f"Taking {words} out sheds load by itself at every hour, as on a radial feed. "
                "No date avoids that: arrange another supply, or work live.",
            )
        added, window = (job.added_mwh, "its best") if job.added_mwh else (job.average_mwh, "an average")
        saved_mwh, confidence = max(job.saved_mwh.mean, 0), self.settings.credibility.confidence
        if self.settings.horizon is not None or added.mean <= saved_mwh:  # a programme's value counts it
            return
        costs = (
            f"The work on {words} costs more energy in {window} window, {added.text(confidence)} MWh, than"
        )
        saving = f"{job.saved_mwh.text(confidence)} MWh"
        if is_costly(added, job.saved_mwh):
            yield warning(
                "outage_outweighs_saving",
                f"{costs} it saves in five years, at {saving} a year. Work live, or leave it out unless its "
                "effect lasts longer.",
            )
        else:
            yield note(
                "outage_outweighs_first_year",
                f"{costs} it saves in a year, {saving}. It pays only if its effect lasts longer.",
            )

    def _about_all(self, dates: Dates, unknown: Sequence[int]) -> Iterator[Notice]:
        catalogue = self.catalogue
        if unknown:
            yield warning(
                "no_outage_hours",
                f"The schedule and the net saving leave out the work on {listing(catalogue.keys(unknown))}, "
                "which has no outage_hours. Give them in the asset table, or set "
                "maintenance.default_outage_hours.",
            )
        if catalogue.timeline.step_hours is None:
            yield note(
                "no_dates",
                "The year's rows are not consecutive times, so the work has no dates. Each outage is priced "
                "as if its quietest snapshot held throughout, which no real window can beat.",
            )
        elif (moved := planned(self.settings.schedule, catalogue.timeline)).span != catalogue.timeline.span:
            yield note(
                "dates_moved",
                f"The dates are those of the year's tables, moved by whole weeks: "
                f"{catalogue.timeline.label(0)} stands for {moved.label(0)}. The weather will differ, so "
                "trust the season more than the day.",
            )
        if dates.spans and not dates.is_proven:
            yield note(
                "schedule_unproven",
                "The schedule is the best that moving one or two jobs at a time found. "
                "A better one may exist.",
            )
        if others := [each.name for each in catalogue.scenarios if not on_the_calendar(each, catalogue)]:
            yield note(
                "scenarios_off_calendar",
                f"The outages' prices leave out {listing(others)}, whose rows are other times than those of "
                "the heaviest scenario.",
            )
