"""The limits on a plan, in the form that the searches share.

Money and crew hours are both resources. The least that each required asset must use is taken
off the room at the start, and off each of its actions, so that no search can spend it elsewhere.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.plan.choices import Choices
from gridmaint.risk.matrices import Plan

SUM_TOLERANCE = 1e-12  # relative; 0.1 + 0.2 must fit in 0.3, and one cent too many in a billion must not


@dataclass(frozen=True)
class Limits:
    """Which sets of columns are plans."""

    asset: Ints  # per column, never falling
    required: Bools  # per column: one action of its asset must be taken
    use: Floats  # columns by limited resources
    room: Floats  # per limited resource
    slots: int  # how many assets may be added to the required ones
    least_plan: tuple[int, ...] = ()  # the required assets alone, by the actions that take least room

    @classmethod
    def of(cls, choices: Choices) -> "Limits":
        """Raises GridmaintError if the required assets alone break a limit."""
        required = np.isin(choices.asset, list(choices.required))
        required_actions = _actions(choices.asset, required)
        most = len(choices.asset) if choices.max_components is None else choices.max_components
        if len(required_actions) > most:
            raise GridmaintError(
                f"maintenance.max_components is {most}, but {len(required_actions)} assets must be "
                f"maintained; raise it to {len(required_actions)} or more, or require fewer"
            )
        resources = [("budget", choices.cost, choices.budget)] if choices.budget is not None else []
        if choices.max_crew_hours is not None:
            resources.append(("crew_hours", choices.crew_hours, choices.max_crew_hours))
        use, room = np.empty((len(required), len(resources))), np.empty(len(resources))
        for resource, (setting, amounts, limit) in enumerate(resources):
            reserved = sum(amounts[actions].min() for actions in required_actions)
            use[:, resource] = amounts
            for actions in required_actions:
                use[actions, resource] -= amounts[actions].min()
            room[resource] = limit * (1 + SUM_TOLERANCE) - reserved
            if room[resource] < 0:
                raise GridmaintError(
                    f"maintenance.{setting} is {limit:,.12g}, but the assets that must be maintained "
                    f"take at least {reserved:,.12g}; raise it, or require fewer"
                )
        limits = cls(choices.asset, required, use, room, most - len(required_actions))
        return replace(limits, least_plan=limits._find_least_plan())

    def narrowed(self, columns: Ints) -> "Limits":
        """Just `columns`, which rise and include the required ones."""
        least_plan = tuple(np.searchsorted(columns, self.least_plan).tolist())
        per_column = self.asset[columns], self.required[columns], self.use[columns]
        return Limits(*per_column, self.room, self.slots, least_plan)

    def room_after(self, plan: Plan) -> Floats:
        return self.room - self.use[list(plan)].sum(axis=0)

    def beside(self, plan: Plan) -> tuple[Ints, Ints]:
        """Every column of the assets in `plan`, and for each the column that `plan` holds."""
        held = np.sort(np.array(plan, dtype=np.intp))
        columns = np.flatnonzero(np.isin(self.asset, self.asset[held]))
        return columns, held[self.asset[held].searchsorted(self.asset[columns])]

    def allow(self, plan: Plan) -> bool:
        """Whether `plan`, whose columns are of distinct assets, keeps to the limits."""
        required = int(self.required[list(plan)].sum())
        return (
            required == len(self.least_plan)
            and len(plan) - required <= self.slots
            and bool((self.room_after(plan) >= 0).all())
        )

    def most_additions(self) -> int:
        """No plan has more assets than this beside the required ones."""
        starts = asset_starts(self.asset[self.additions])
        if len(starts) == 0:
            return 0
        cheapest = np.sort(np.minimum.reduceat(self.use[self.additions], starts), axis=0)
        return min(self.slots, int((cheapest.cumsum(axis=0) <= self.room).all(axis=1).sum()))

    @cached_property
    def additions(self) -> Bools:
        """Per column, whether it is optional and affordable."""
        return ~self.required & (self.use <= self.room).all(axis=1)

    @cached_property
    def share(self) -> Floats:
        """Per column, the fractions of the room that it takes, summed over the resources."""
        return (self.use / np.where(self.room > 0, self.room, 1)).sum(axis=1)

    @cached_property
    def required_actions(self) -> list[Ints]:
        """The columns of each required asset."""
        return _actions(self.asset, self.required)

    def _find_least_plan(self) -> tuple[int, ...]:
        # The cheapest action may take the most hours, so keep every choice that is not beaten on both.
        front: list[tuple[int, ...]] = [()]
        for actions in self.required_actions:
            plans = [(*plan, int(action)) for plan in front for action in actions]
            front, least_of_last = [], np.inf
            for used, plan in sorted((tuple(self.use[list(plan)].sum(axis=0)), plan) for plan in plans):
                last = used[-1] if used else 0.0
                if last < least_of_last and (used <= self.room).all():
                    front.append(plan)
                    least_of_last = last
        if not front:
            raise GridmaintError(
                "maintenance.budget and maintenance.crew_hours cannot both be kept by any choice of actions "
                "for the assets that must be maintained; raise one of them, or require fewer"
            )
        return min(front, key=lambda plan: self.share[list(plan)].sum())


def asset_starts(asset: Ints) -> Ints:
    """Where each run of equal assets begins."""
    is_start = np.ones(len(asset), dtype=bool)
    is_start[1:] = asset[1:] != asset[:-1]
    return is_start.nonzero()[0]


def _actions(asset: Ints, wanted: Bools) -> list[Ints]:
    columns = np.flatnonzero(wanted)
    return list(np.split(columns, asset_starts(asset[columns]))[1:])
