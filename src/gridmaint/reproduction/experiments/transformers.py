"""The paper's candidates: every transformer, whatever else the study itself may choose from."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gridmaint.base.arrays import Ints
from gridmaint.cascade.failure import Effects
from gridmaint.inputs.catalogue import Catalogue, GridCatalogue
from gridmaint.inputs.effects import refuse_bias
from gridmaint.plan.choices import Choices
from gridmaint.reproduction.experiments.records import Setup
from gridmaint.settings.study import Study


@dataclass(frozen=True)
class Transformers:
    """Column k of the experiments' matrices is transformer T(k + 1), under its first action."""

    catalogue: Catalogue

    @property
    def branches(self) -> Ints:
        return self.catalogue.assets.of_kind("transformers")

    @property
    def actions(self) -> Ints:
        return np.searchsorted(self.catalogue.actions.asset, self.branches)

    def effects(self) -> Effects:
        assert isinstance(self.catalogue, GridCatalogue)
        refuse_bias(self.catalogue, self.actions)
        return self.catalogue.scenarios[0].effects.select(self.actions)

    def choices(self, plan_size: int) -> Choices:
        free = np.zeros(len(self.branches))
        return Choices(self.branches, cost=free, crew_hours=free, max_components=plan_size)

    def setup(self, settings: Study) -> Setup:
        own = self.catalogue.choices
        is_limited = bool(own.required) or own.budget is not None or own.max_crew_hours is not None
        return Setup(
            settings=settings,
            branches=self.branches.tolist(),
            has_other_choices=is_limited or not np.array_equal(self.catalogue.candidates, self.actions),
        )


def ordinals(columns: Iterable[int]) -> list[int]:
    return [column + 1 for column in columns]
