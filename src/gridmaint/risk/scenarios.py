"""Several scenarios as one sample, whose risk is their weighted mean."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gridmaint.base.arrays import owners
from gridmaint.risk.matrices import RiskMatrices


def mix(parts: Sequence[RiskMatrices], weights: Sequence[float]) -> RiskMatrices:
    """The parts have the same columns and number of draws, and their weights sum to 1.

    Scenarios may share their cascades. So their rows of one replicate stay one replicate, and every
    standard error counts what they have in common.
    """
    if len(parts) == 1:
        return parts[0]
    replicate = np.concatenate([part.replicate for part in parts])
    order = np.argsort(replicate, kind="stable")
    scenario = np.repeat(np.arange(len(parts)), [len(part.replicate) for part in parts])
    first_rows = np.searchsorted(scenario, np.arange(len(parts)))
    stacked_row = [part.entry_row + first for part, first in zip(parts, first_rows, strict=True)]
    entry_row = np.argsort(order)[np.concatenate(stacked_row)]
    entry_column = np.concatenate([owners(part.column_start) for part in parts])
    entries = np.argsort(entry_column * len(order) + entry_row, kind="stable")
    waiting = [part.is_waiting for part in parts if part.is_waiting is not None]
    quiet = [np.column_stack([part.quiet_log_ratio]) for part in parts]
    own_class = [0 * part.replicate if part.quiet_class is None else part.quiet_class for part in parts]
    first_class = np.cumsum([0, *(each.shape[1] for each in quiet)])
    return RiskMatrices(
        samples=parts[0].samples,
        replicate=replicate[order],
        loss_mw=np.concatenate([part.loss_mw for part in parts])[order],
        weight=(np.concatenate([part.weight for part in parts]) * np.array(weights)[scenario])[order],
        stages=np.concatenate([part.stages for part in parts])[order],
        quiet_log_ratio=np.hstack(quiet),
        column_start=np.sum([part.column_start for part in parts], axis=0),
        entry_row=entry_row[entries],
        entry_log_ratio=np.concatenate([part.entry_log_ratio for part in parts])[entries],
        is_waiting=np.concatenate(waiting)[order] if waiting else None,
        scenario=scenario[order],
        heavy_tailed=parts[0].heavy_tailed,
        quiet_class=(np.concatenate(own_class) + first_class[scenario])[order],
    )


def unmix(mixed: RiskMatrices, scenario: int, weight: float) -> RiskMatrices:
    """The part that was mixed in at this position, with this weight."""
    if mixed.scenario is None:
        return mixed
    part = mixed.where(mixed.scenario == scenario)
    return replace(part, weight=part.weight / weight, scenario=None)
