"""What a study knows of its components, and what could be done to each."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.cascade.failure import FailureCurves, Outages
from gridmaint.grid.labels import branch_label
from gridmaint.inputs.components import Components
from gridmaint.plan.choices import Choices
from gridmaint.risk.reweight import Effects
from gridmaint.year.timeline import Timeline


@dataclass(frozen=True)
class Actions:
    """At least one action for every component, candidate or not, in rising order of component."""

    component: Ints
    name: tuple[str, ...]  # "" where a component has just one, unnamed
    random_factor: Floats
    overload_factor: Floats
    cost: Floats  # NaN where unknown
    crew_hours: Floats
    repair_factor: Floats | None = None  # these two are None outside a year
    outage_hours: Floats | None = None  # NaN where unknown


@dataclass(frozen=True)
class Scenario:
    name: str
    weight: float  # those of a study sum to 1
    catalogue: "Catalogue"


@dataclass(frozen=True)
class Catalogue(Components):
    curves: FailureCurves | None
    actions: Actions
    candidates: Ints  # per column of the study's matrices: its place in `actions`
    choices: Choices
    draws_per_year: float | None  # known only where the failure probabilities come from yearly rates
    notes: tuple[str, ...]  # what reading the inputs assumed or ignored
    warnings: tuple[str, ...]
    derived_settings: dict[str, str | float]  # by setting: what followed from the grid, and each placeholder
    input_hashes: dict[str, str]
    currency: str = ""
    # These three are None outside a year.
    timeline: Timeline | None = None
    outages: Outages | None = None
    restoration_hours: float | None = None
    # What the usual rules of thumb rank components by. None or NaN where it is unknown.
    age_years: Floats | None = None
    failure_rate: Floats | None = None  # a year's outages, or else a stage's random failures
    loading: Floats | None = None  # at the case's operating point
    users_plan: Ints | None = None  # places in `actions`, rising; they need not be candidates
    scenarios: tuple[Scenario, ...] = ()  # where there are any, the figures above are the heaviest one's

    @property
    def cases(self) -> tuple[Scenario, ...]:
        """The scenarios. A study without any is one case, with no name."""
        return self.scenarios or (Scenario("", 1.0, self),)

    @property
    def heaviest_case(self) -> int:
        return int(np.argmax([case.weight for case in self.cases]))

    @property
    def uncosted(self) -> int:
        """How many candidates lack a cost. A budget would take them to be free."""
        return len(np.unique(self.choices.component[np.isnan(self.actions.cost[self.candidates])]))

    @property
    def is_costed(self) -> bool:
        """Whether plans can be compared by their cost."""
        return bool(self.choices.cost.any()) and not self.uncosted

    def index(self, action: int) -> int:
        """The position among the components of the one that this action works on."""
        return int(np.searchsorted(self.number, self.actions.component[action]))

    def label(self, action: int) -> str:
        """An action as users know it, such as `41 (T7, buses 7-29, circuit 1): refurbish`."""
        index = self.index(action)
        number, name = str(self.number[index]), self.name[index]
        if self.grid is not None:
            component = branch_label(self.grid, index)
        else:
            component = number if name == number else f"{number} ({name})"
        return f"{component}: {self.actions.name[action]}" if self.actions.name[action] else component

    def effects(self, actions: Sequence[int] | Ints) -> Effects:
        """The failure curves before and after these actions, which must be in rising order."""
        assert self.curves is not None
        chosen = np.asarray(actions, dtype=np.int64)
        branch = self.actions.component[chosen]
        index, random_factor = np.searchsorted(self.number, branch), self.actions.random_factor[chosen]
        before = self.curves.select(index)
        after = before.maintained(random_factor, self.actions.overload_factor[chosen])
        for name, factor in (("random", "random_factor"), ("at_limit", "overload_factor")):
            self._refuse_bias(chosen, getattr(before, name), getattr(after, name), name, factor)
        if self.outages is None or self.actions.repair_factor is None:
            return Effects(branch, before, after)
        outages = self.outages.select(index)
        maintained = outages.maintained(random_factor, self.actions.repair_factor[chosen])
        return Effects(branch, before, after, outages, maintained)

    def effect_figures(self, actions: Sequence[int] | Ints) -> list[object]:
        """All that sets the maintained grid apart, as plain values for a key."""
        effects = self.effects(actions)
        return [
            effects.branch.tolist(),
            [values.tolist() for values in (*effects.after, *(effects.outages_after or ()))],
        ]

    def _refuse_bias(self, actions: Ints, before: Floats, after: Floats, name: str, factor: str) -> None:
        # A factor cannot raise a probability of 0, so that source of bias needs no check.
        if (certain := (before == 1) & (after < 1)).any():
            raise GridmaintError(
                f"failure: `{name}` is 1 for branch {self.label(actions[certain][0])}, "
                "and maintenance lowers it. "
                "The sample would never show that branch surviving, so reweighting would be biased. "
                f"Use a value below 1, such as 0.95, or set {factor} to 1."
            )
        if (too_high := (after >= 1) & (after > before)).any():
            raise GridmaintError(
                f"maintenance.{factor} raises `{name}` to {after[too_high][0]:g} for branch "
                f"{self.label(actions[too_high][0])}. A probability must stay below 1: lower the factor."
            )
