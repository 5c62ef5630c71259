"""Choose the maintenance that cuts the risk of cascading blackouts most.

The names below are the public API. Everything in the submodules is internal, and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from gridmaint.base import source as _source  # noqa: F401  it notes the source before any of it is loaded

if TYPE_CHECKING:
    from gridmaint.analysis.evaluation import Evaluation
    from gridmaint.analysis.schedule import Outage
    from gridmaint.api import run_study
    from gridmaint.base.errors import GridmaintError
    from gridmaint.base.estimate import Estimate
    from gridmaint.grid.load import load_grid
    from gridmaint.grid.model import Grid
    from gridmaint.store.study import FinishedStudy, open_study

__all__ = [
    "Estimate",
    "Evaluation",
    "FinishedStudy",
    "Grid",
    "GridmaintError",
    "Outage",
    "load_grid",
    "open_study",
    "run_study",
]

# Each job of the workflow imports this package, so a name is loaded only when it is asked for.
_MODULES = ("base.errors", "base.estimate", "grid.model", "grid.load", "store.study", "api")


def __getattr__(name: str) -> Any:
    if name in __all__:
        modules = (importlib.import_module(f"{__name__}.{module}") for module in _MODULES)
        return next(getattr(module, name) for module in modules if hasattr(module, name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
