"""How far not to trust a programme."""

from collections.abc import Iterator

from gridmaint.analysis.programme.records import ProgrammeResult
from gridmaint.base.notices import Notice, critical, note, warning
from gridmaint.base.wording import listing

FEWEST_EFFECTIVE_SAMPLES = 100
SMALL_GAP = 0.01  # of the value


def programme_notices(result: ProgrammeResult, currency: str, confidence: float) -> Iterator[Notice]:
    def money(amount: float) -> str:
        return f"{amount + 0.5:,.0f} {currency}".strip()  # rounded up, and so still a bound

    if not result.work:
        missed = (
            ""
            if result.regret is None
            else f" At {100 * confidence:g}% confidence, a programme that the sample missed would be worth "
            f"at most {money(result.regret)}."
        )
        yield warning(
            "nothing_pays", f"No work within the limits pays for itself, so the programme is empty.{missed}"
        )
    elif result.npv.interval(confidence)[0] <= 0 and not any(job.is_required for job in result.jobs):
        yield critical(
            "no_clear_value",
            "The hold-out cannot show that the programme pays at all. "
            "Set credibility.reduction_error to sample more.",
        )
    elif marginal := [
        job.label for job in result.jobs if not job.is_required and job.value.interval(confidence)[0] <= 0
    ]:
        yield warning(
            "marginal_jobs",
            f"The hold-out cannot show that {listing(marginal, 3)} would pay. Little is lost by leaving such "
            "work out.",
        )
    if result.gap:
        is_small = result.gap <= SMALL_GAP * abs(result.npv.mean)
        yield (note if is_small else warning)(
            "search_unproven",
            "The search stopped at its limit, so on this sample another programme could be worth up to "
            f"{money(result.gap)} more. Raise search_limit to narrow that gap.",
        )
    if 0 < result.effective_samples < FEWEST_EFFECTIVE_SAMPLES:
        yield warning(
            "heavy_tails",
            f"Heavy tails: over the horizon, one draw carries {result.largest_share:.0%} of the energy that "
            f"is still lost, and the effective sample size is {result.effective_samples:.0f}. The interval "
            "on the value may be too narrow; draw more.",
        )
    if (yours := result.comparisons.get("yours")) and not yours.within_limits:
        yield warning(
            "own_plan_breaks_limits",
            "Your own programme (maintenance.compare) does not keep to the study's limits, or lacks an asset "
            "that must be maintained, so the comparison with it is not like for like.",
        )
