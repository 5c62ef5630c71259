"""Where one scenario's cascades come from."""

from collections.abc import Callable
from dataclasses import dataclass

from gridmaint.assets import AssetRegister
from gridmaint.base.arrays import Ints
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.year.model import YearModel
from gridmaint.inputs.failures import FailureFigures
from gridmaint.inputs.files import Reading
from gridmaint.settings.study import Method

Placeholders = dict[str, tuple[float, str]]
"""By setting: the value that was guessed, and whose it is."""


@dataclass(frozen=True)
class Source:
    register: AssetRegister
    facts: dict[str, object]  # all that the cascades depend on, and no more
    prepare: Callable[[], object]  # gives the sampler or the checked table, to be stored
    placeholders: Placeholders


@dataclass(frozen=True)
class GridSource(Source):
    model: CascadeModel | YearModel
    reading: Reading
    figures: FailureFigures


def prepare_point(model: CascadeModel, method: Method, aim_mw: float, seed: int, branches: Ints) -> object:
    from gridmaint.cascade.sampler import prepare_sampler  # reading the inputs needs no kernel

    return prepare_sampler(model, method, aim_mw, seed, branches)


def prepare_year(model: YearModel, seed: int, *, with_supply: bool = True, sums_feeds: bool) -> object:
    from gridmaint.cascade.year.sampler import prepare_year_sampler

    return prepare_year_sampler(model, seed, with_supply, sums_feeds)
