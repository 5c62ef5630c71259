"""Refusals of whatever in a cascade table would bias the risk, each naming its row."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, warning
from gridmaint.base.wording import counted, listing
from gridmaint.cascade.imported.rows import StageRows

MIN_DRAWS = 4  # two to choose and two to hold out, or a half has no variance
IMPLAUSIBLE = 1e-9  # how unlikely the numbering of the draws has to be before it is refused


def check_draws(rows: StageRows) -> None:
    """Every row names its draw and that draw's one loss. The rows must be sorted by draw."""
    rows.refuse(
        ~_is_whole(rows.draw, least=1),
        lambda i: f"draw is {_shown(rows.draw[i])}. Number the draws 1, 2, 3 and so on, on every row.",
    )
    rows.refuse(
        ~(np.isfinite(rows.loss_mw) & (rows.loss_mw >= 0)),
        lambda i: (
            f"loss_mw is {_shown(rows.loss_mw[i])}. Give the draw's final loss, 0 or more, on every row."
        ),
    )
    rows.refuse(
        _repeats(rows.draw) & ~_repeats(rows.loss_mw),
        lambda i: (
            f"draw {rows.draw[i]:.0f} has loss_mw {_shown(rows.loss_mw[i])} here and "
            f"{_shown(rows.loss_mw[i - 1])} in row {rows.row[i - 1]}. Give its final loss on every row, "
            "and give no two draws the same number."
        ),
    )


def count_draws(path: Path, rows: StageRows, stated: int | None) -> int:
    """N, the draws without a blackout included. The rows must be sorted by draw."""
    listed, last = int((~_repeats(rows.draw)).sum()), int(rows.draw[-1])
    fix = "Set `cascade_draws` to the number of draws simulated, or give each draw a row."
    if stated is None and listed < last:
        raise GridmaintError(
            f"{path}: lists {listed:,} of the draws 1 to {last:,}. Draws without a blackout count toward "
            f"the risk, and the table cannot show how many followed the last one. {fix}"
        )
    if stated is None and rows.loss_mw.all():
        raise GridmaintError(
            f"{path}: every draw is a blackout. If the others were left out, the risk is overstated. {fix}"
        )
    draws = stated or last
    rows.refuse(
        rows.draw > draws,
        lambda i: (
            f"draw {rows.draw[i]:.0f} is beyond `cascade_draws`, which is {draws}. Correct the setting."
        ),
    )
    # Independent draws put their blackouts anywhere in 1..N, so all fall in 1..last with this probability.
    if listed * math.log(last / draws) < math.log(IMPLAUSIBLE):
        raise GridmaintError(
            f"{path}: its {listed:,} draws end at number {last:,}, and `cascade_draws` is {draws:,}, which "
            "chance does not explain. Check that setting, that the file is not cut short, and that "
            "draws keep the numbers that they were simulated under."
        )
    if draws < MIN_DRAWS:
        raise GridmaintError(f"{path}: holds {counted(draws, 'draw')}. Simulate at least {MIN_DRAWS}.")
    return draws


def check_stage_rows(rows: StageRows) -> None:
    """Each stage row is complete, and what can happen after maintenance could also happen before."""
    rows.refuse(
        ~_is_whole(rows.stage, least=0),
        lambda i: (
            f"stage is {_shown(rows.stage[i])}. Number a draw's stages 1, 2, 3 and so on; "
            "only a draw that loses nothing may go without them."
        ),
    )
    rows.refuse(np.isnan(rows.failed), lambda i: "failed is empty. Write 1 or 0.")
    before, after, failed = rows.probability, rows.probability_maintained, rows.failed == 1
    _check_probability(rows, "probability", before)
    _check_probability(rows, "probability_maintained", after)

    def if_swapped(i: int) -> str:
        return " Or are the two columns of probabilities swapped?" if after[i] > before[i] else ""

    rows.refuse(
        np.where(failed, before == 0, before == 1),
        lambda i: (
            f"the component {'failed' if failed[i] else 'survived'} at probability {before[i]:g}, which "
            "cannot be. Write the probability that the simulator drew with, to full precision."
            + if_swapped(i)
        ),
    )
    rows.refuse(
        ((before == 0) | (before == 1)) & (after != before),
        lambda i: (
            f"probability is {before[i]:g} and probability_maintained is {_shown(after[i])}. Maintenance "
            f"would let the component {'survive' if before[i] else 'fail'} where the sample never can, so "
            "reweighting would be biased. Simulate with a probability strictly between 0 and 1."
            + if_swapped(i)
        ),
    )


def effect_warnings(rows: StageRows, names: Sequence[str]) -> list[Notice]:
    """Warnings where maintenance seems to do harm, or nothing. Either is legal."""
    before, after = rows.probability, rows.probability_maintained
    raised, lowered = (
        np.bincount(rows.component[changed], minlength=len(names))
        for changed in (after > before, after < before)
    )
    harmed = [names[component] for component in np.flatnonzero(raised > lowered).tolist()]
    if harmed:
        whom = (
            "most components" if 2 * len(harmed) > np.count_nonzero(raised + lowered) else "some components"
        )
        text = (
            f"probability_maintained is mostly above probability for {whom} ({listing(harmed)}), so "
            "maintenance would make them fail more often. Check that the two columns are not swapped"
        )
        return [warning("maintenance_harms", text)]
    if len(rows) and not lowered.any():
        text = "probability_maintained equals probability in every row, so maintenance can change nothing"
        return [warning("no_effect", text)]
    return []


def check_cascades(rows: StageRows, stages: Floats, names: Sequence[str]) -> None:
    """Each blackout lists each component in each stage until it fails, and ends in a quiet stage.

    The rows must be sorted by draw, component and stage. `stages` is, per row, its draw's last stage.
    """
    goes_on = _repeats(rows.draw) & _repeats(rows.component)
    is_last, failed = np.append(~goes_on[1:], True), rows.failed == 1
    first_stage = min(rows.stage.min(), 1)

    def who(i: int) -> str:
        return f"component {names[rows.component[i]]} of draw {rows.draw[i]:.0f}"

    def missing(i: int, stage: float) -> str:
        return (
            f"{who(i)} has no row for stage {stage:.0f}. List each component in every stage until it "
            "fails, the quiet last stage included; where it cannot fail, give both probabilities as 0."
        )

    rows.refuse(
        goes_on & _repeats(rows.stage),
        lambda i: f"repeats row {rows.row[i - 1]}: {who(i)} in stage {rows.stage[i]:.0f}. Keep one.",
    )
    rows.refuse(
        goes_on & np.roll(failed, 1),
        lambda i: f"{who(i)} has already failed, in row {rows.row[i - 1]}. Drop its rows after that stage.",
    )
    expected = np.where(goes_on, np.roll(rows.stage, 1) + 1, first_stage)
    rows.refuse(rows.stage != expected, lambda i: missing(i, expected[i]))
    rows.refuse(is_last & ~failed & (rows.stage < stages), lambda i: missing(i, rows.stage[i] + 1))

    starts = np.flatnonzero(~_repeats(rows.draw))
    lengths = np.diff(starts, append=len(rows))

    def absent(i: int) -> str:
        name = names[np.setdiff1d(np.arange(len(names)), rows.component[rows.draw == rows.draw[i]])[0]]
        return (
            f"draw {rows.draw[i]:.0f} has no row for component {name}, which other draws list. Check the "
            "name, and list every component in every blackout: surviving counts as much as failing."
        )

    rows.refuse(np.repeat(np.add.reduceat(is_last, starts, dtype=int) < len(names), lengths), absent)
    # Once every listed component has failed, the quiet stage has no rows to show.
    has_survivor = np.repeat(np.logical_or.reduceat(is_last & ~failed, starts), lengths)
    rows.refuse(
        failed & (rows.stage == stages) & has_survivor,
        lambda i: (
            f"{who(i)} fails in the draw's last stage. Add the quiet stage that ended the cascade, "
            "in which nothing failed; without it the estimate is biased."
        ),
    )


def _check_probability(rows: StageRows, name: str, values: Floats) -> None:
    rows.refuse(
        ~((values >= 0) & (values <= 1)), lambda i: f"{name} is {_shown(values[i])}. Give one from 0 to 1."
    )


def _repeats(values: Floats | Ints) -> Bools:
    """Whether each value equals the one before it."""
    return np.append(False, values[1:] == values[:-1])


def _is_whole(values: Floats, least: int) -> Bools:
    return (values >= least) & (values < 2**53) & (values == np.floor(values))


def _shown(value: float) -> str:
    return "empty" if np.isnan(value) else repr(float(value)).removesuffix(".0")
