"""Where one scenario's cascades come from."""

from collections.abc import Callable
from dataclasses import dataclass

from gridmaint.assets import AssetRegister
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.year.model import YearModel
from gridmaint.inputs.failures import FailureFigures
from gridmaint.inputs.files import Reading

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
