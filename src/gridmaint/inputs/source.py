"""Where one scenario's cascades come from."""

from collections.abc import Callable
from dataclasses import dataclass, field

from gridmaint.assets import AssetRegister
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.year.model import YearModel
from gridmaint.inputs.files import Reading

Placeholders = dict[str, tuple[float, str]]
"""By setting: the value that was guessed, and whose it is."""


@dataclass(frozen=True)
class Source:
    model: CascadeModel | YearModel | None  # None for cascades made elsewhere
    reading: Reading | None
    register: AssetRegister
    facts: dict[str, object]  # all that the cascades depend on, and no more
    prepare: Callable[[], object]  # gives the sampler or the checked table, to be stored
    placeholders: Placeholders = field(default_factory=dict)
