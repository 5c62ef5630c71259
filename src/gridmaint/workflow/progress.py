"""How far a study is from its targets, and how long the rest may take, from its finished rounds."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from gridmaint.analysis.rounds import Round, Verdict
from gridmaint.base.wording import counted
from gridmaint.risk.credibility import OVERSHOOT, REGRET_FALL
from gridmaint.settings.study import Study

LONG_SECONDS = 600


class Target(NamedTuple):
    setting: str  # under `credibility`
    name: str
    figure: float | None  # None while it cannot be told
    wanted: float

    @property
    def is_met(self) -> bool:
        return self.figure is not None and self.figure <= self.wanted

    @property
    def figure_text(self) -> str:
        return "unknown" if self.figure is None else f"{self.figure:.1%}"

    @property
    def wanted_text(self) -> str:
        return f"target {100 * self.wanted:g}%"

    def after(self, growth: float) -> float:
        """The figure to expect from a sample so many times as large."""
        assert self.figure is not None
        if self.setting != "regret":
            return self.figure / math.sqrt(growth)
        return self.figure / (self.figure + (1 - self.figure) * growth**REGRET_FALL)  # its odds fall


def targets(settings: Study, last: Round | None) -> list[Target]:
    """Every target that the study has."""
    asked = settings.credibility
    figures = (last.relative_error, last.reduction_error, last.regret) if last else (None, None, None)
    names = {"error": "error", "reduction_error": "reduction's error", "regret": "regret"}
    found = [
        Target(setting, name, figure, wanted)
        for (setting, name), figure in zip(names.items(), figures, strict=True)
        if (wanted := getattr(asked, setting)) is not None
    ]
    if last and last.index_error is not None:  # known once the others are met
        found.append(Target("error", "indices' error", last.index_error, asked.error))
    return found


def standing(settings: Study, last: Round) -> str:
    figures = (f"{each.name} {each.figure_text} ({each.wanted_text})" for each in targets(settings, last))
    return ", ".join([f"{last.samples:,} draws", counted(last.blackouts, "blackout"), *figures])


def describe_round(settings: Study, verdicts: Sequence[Verdict], cores: int) -> str:
    """The last of these rounds, in one line."""
    last = verdicts[-1]
    outcome = "converged" if last.converged else "not converged"
    if last.next_samples:
        outcome = (
            f"drawing up to {last.next_samples:,}, {duration(seconds_left(settings, verdicts, cores))} left"
        )
    return f"round {len(verdicts)}: {standing(settings, last.round)}; {outcome}"


def seconds_left(settings: Study, verdicts: Sequence[Verdict], cores: int) -> float:
    """Until the targets are met, if the draws that the last round asked for are enough."""
    last = verdicts[-1]
    if last.next_samples is None:
        return 0.0
    needed = min(math.ceil(OVERSHOOT * last.round.required_samples), settings.credibility.max_samples)
    return _seconds_until(max(needed, last.next_samples), settings, verdicts, cores)


def long_wait(settings: Study, verdicts: Sequence[Verdict], cores: int) -> str | None:
    """A warning, with the setting that would shorten the wait, if the targets look far away."""
    if (seconds := seconds_left(settings, verdicts, cores)) <= LONG_SECONDS:
        return None
    last, opening = verdicts[-1], f"the targets look {duration(seconds)} away."
    if last.seconds.optimising > seconds / 2:
        return f"{opening} Most of that is the search for the plan: a lower search_limit would shorten it."
    growth = 1.0
    while _seconds_until(round(1.1 * growth * last.round.samples), settings, verdicts, cores) < LONG_SECONDS:
        growth *= 1.1
    eased: dict[str, float] = {}
    for each in targets(settings, last.round):
        if each.figure is not None and each.wanted < (reach := each.after(growth / OVERSHOOT)) < 0.99:
            eased[each.setting] = max(math.ceil(1000 * reach) / 1000, eased.get(each.setting, 0))
    setting = " and ".join(f"credibility.{name}: {value:g}" for name, value in eased.items())
    setting = setting or f"credibility.max_samples: {round(growth * last.round.samples)}"
    return f"{opening} With {setting}, it would end in about ten minutes. The draws so far would be kept."


def duration(seconds: float) -> str:
    """As roughly as it is known."""
    if seconds < 55:
        return f"about {max(5 * round(seconds / 5), 5)} s"
    return f"about {round(seconds / 60)} min" if seconds < 5400 else f"about {round(seconds / 3600)} hours"


def _seconds_until(samples: int, settings: Study, verdicts: Sequence[Verdict], cores: int) -> float:
    """Draws are shared among the cores. Matrices grow with the sample, and a search need not."""
    last = verdicts[-1]
    per_draw = sum(each.seconds.sampling for each in verdicts) / last.asked_samples
    draws = samples + settings.holdout_samples(samples)
    draws -= last.asked_samples + settings.holdout_samples(last.asked_samples)
    matrices = last.seconds.matrices * samples / last.asked_samples
    return max(per_draw, 1e-9) * draws / cores + matrices + last.seconds.optimising
