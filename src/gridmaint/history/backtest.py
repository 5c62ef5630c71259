"""How well the first half of a log predicts each branch's count in the second."""

from dataclasses import dataclass

import numpy as np

from gridmaint.base.arrays import Bools
from gridmaint.base.estimate import Estimate
from gridmaint.history.interval import Unsupported
from gridmaint.history.log import LogPeriod, OutageLog
from gridmaint.history.rates import pooled_rates

_FEWEST_OUTAGES = 5


@dataclass(frozen=True)
class Backtest:
    """Mean squared errors, over the branches, for `pooled`, `raw_counts` and `one_rate`."""

    split: int  # minutes since 1970
    squared_error: dict[str, float]
    excess: dict[str, Estimate]  # of each rival's over the pooled rates'


def backtest(log: OutageLog, is_own: Bools) -> Backtest | Unsupported:
    (since, until), size = log.period, len(log.inventory)
    split = (since + until) // 2
    early = log.start < split
    before, after = (np.bincount(log.branch[is_own & half], minlength=size) for half in (early, ~early))
    if size < 2 or min(before.sum(), after.sum()) < _FEWEST_OUTAGES:
        return Unsupported(
            f"It takes two branches, and {_FEWEST_OUTAGES} outages in each half of the period."
        )
    years, years_after = (log.years_in_service(LogPeriod(*half)) for half in ((since, split), (split, until)))
    rates = {
        "pooled": pooled_rates(log.inventory, before, years).mean,
        "raw_counts": before / LogPeriod(since, split).years,
        "one_rate": before.sum() / years.sum(),
    }
    errors = {name: (rate * years_after - after) ** 2 for name, rate in rates.items()}
    excess = {name: error - errors["pooled"] for name, error in errors.items() if name != "pooled"}
    return Backtest(
        split,
        {name: float(error.mean()) for name, error in errors.items()},
        {name: Estimate(each.mean(), each.std(ddof=1) / np.sqrt(size)) for name, each in excess.items()},
    )
