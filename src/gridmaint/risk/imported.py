"""Cascades from another simulator -> the risk matrices. docs/other-simulators.md describes the table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from gridmaint.base.arrays import Bools, Floats
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import HasNotices, Notice
from gridmaint.base.wording import listing
from gridmaint.cascade.imported.checks import (
    check_cascades,
    check_draws,
    check_stage_rows,
    count_draws,
    effect_warnings,
)
from gridmaint.cascade.imported.rows import RowError, StageRows, read_stage_rows
from gridmaint.files.sheet_path import split_sheet
from gridmaint.risk.matrices import RiskMatrices

Half = Literal["choice", "holdout"]


@dataclass(frozen=True)
class CascadeTable(HasNotices):
    """A checked table. Odd draws choose the plan, and even draws are the hold-out."""

    draws: int
    component_number: tuple[int, ...]  # rising
    component_name: tuple[str, ...]  # the number as text where the table gives numbers
    whole: RiskMatrices  # of all draws and all components; replicate 0 is draw 1
    notices: tuple[Notice, ...] = ()

    def samples(self, stream: Half) -> int:
        return (self.draws + 1 - _PARITY[stream]) // 2

    def matrices(self, stream: Half, components: Sequence[int], threshold_mw: float) -> RiskMatrices:
        """The matrices of one half of the draws, with a column for each of these component numbers."""
        column_of = {number: column for column, number in enumerate(self.component_number)}
        if unknown := [number for number in components if number not in column_of]:
            raise GridmaintError(
                f"the cascade table has no component {listing(unknown)}. Choose from {listing(column_of)}."
            )
        whole, columns = self.whole, np.array([column_of[number] for number in components], dtype=int)
        lengths = np.diff(whole.column_start)[columns]
        column_start = np.append(0, np.cumsum(lengths))
        entries = np.arange(lengths.sum()) + np.repeat(
            whole.column_start[columns] - column_start[:-1], lengths
        )

        keep = (whole.replicate % 2 == _PARITY[stream]) & (whole.loss_mw >= threshold_mw)
        kept_entry = keep[whole.entry_row[entries]]
        return RiskMatrices(
            samples=self.samples(stream),
            replicate=whole.replicate[keep] // 2,
            loss_mw=whole.loss_mw[keep],
            weight=whole.weight[keep],
            stages=whole.stages[keep],
            quiet_log_ratio=whole.quiet_log_ratio[columns],
            column_start=np.append(0, np.cumsum(kept_entry))[column_start],
            entry_row=(np.cumsum(keep) - 1)[whole.entry_row[entries[kept_entry]]],
            entry_log_ratio=whole.entry_log_ratio[entries[kept_entry]],
        )


_PARITY = {"choice": 0, "holdout": 1}


def read_cascade_table(path: Path | str, draws: int | None) -> CascadeTable:
    """Read and check a table. `draws` is N, needed if draws without a blackout are left out."""
    try:
        return _read(Path(path), draws)
    except RowError as error:
        raise GridmaintError(f"{path}, {error}") from None


def _read(path: Path, stated_draws: int | None) -> CascadeTable:
    rows, texts, notices = read_stage_rows(path)
    if not len(rows):
        raise GridmaintError(f"{path}: has no rows below its header. Write the simulator's draws to it.")
    rows = rows.sorted_by(rows.draw)
    check_draws(rows)
    draws = count_draws(path, rows, stated_draws)

    rows = rows.where(~_is_bare(rows))
    check_stage_rows(rows)
    rows, numbers, names = _number_components(rows, texts)
    notices += effect_warnings(rows, names)

    rows = rows.where(rows.loss_mw > 0)
    rows = rows.sorted_by(rows.draw, rows.component, rows.stage)
    name = split_sheet(path)[0].name
    said = (replace(clause, text=f"{name}: {clause.text}.") for clause in notices)
    return CascadeTable(draws, numbers, names, _matrices(rows, draws, names), tuple(said))


def _is_bare(rows: StageRows) -> Bools:
    """Whether a row says no more than that its draw lost nothing."""
    cells = (rows.stage, rows.failed, rows.probability, rows.probability_maintained)
    return (rows.loss_mw == 0) & np.all([np.isnan(column) for column in cells], axis=0)


def _number_components(
    rows: StageRows, texts: Sequence[str]
) -> tuple[StageRows, tuple[int, ...], tuple[str, ...]]:
    """The rows with `component` as a position in the rising numbers, those numbers, and their names."""
    rows.refuse(
        np.array([text.lower() in ("", "nan") for text in texts], dtype=bool)[rows.component],
        lambda i: "component is empty. Give its number or its name.",
    )
    name_of = {code: texts[code] for code in np.flatnonzero(np.bincount(rows.component)).tolist()}
    # A column of whole numbers with gaps in it often comes out of a script as 41.0.
    wholes = {code: re.fullmatch(r"(\d{1,18})([.,]0)?", name) for code, name in name_of.items()}
    if all(wholes.values()):
        name_of = {code: str(int(whole[1])) for code, whole in wholes.items() if whole}
        numbers = sorted({int(name) for name in name_of.values()})
        names = [str(number) for number in numbers]
    else:
        names = sorted(set(name_of.values()))
        numbers = list(range(1, len(names) + 1))
    column_of = {name: column for column, name in enumerate(names)}
    column = np.zeros(len(texts), dtype=np.int32)
    column[list(name_of)] = [column_of[name] for name in name_of.values()]
    return replace(rows, component=column[rows.component]), tuple(numbers), tuple(names)


def _matrices(rows: StageRows, draws: int, names: Sequence[str]) -> RiskMatrices:
    """Check the blackouts' rows, sorted by draw, component and stage, and sum them into log(Q/P)."""
    starts = np.flatnonzero(np.diff(rows.draw, prepend=0))
    stages, quiet, excess = np.zeros(0), np.zeros(len(names)), np.zeros((len(names), 0))
    if len(rows):
        last_stage = np.maximum.reduceat(rows.stage, starts)
        check_cascades(rows, np.repeat(last_stage, np.diff(starts, append=len(rows))), names)
        stages = last_stage - rows.stage.min() + 1
        log_ratio = _log_ratio(rows)
        # Every blackout lists every component, so the runs of rows form a blackouts-by-components array.
        runs = np.flatnonzero(rows.stage == rows.stage.min())
        quiet = _quiet_log_ratio(log_ratio[runs].reshape(-1, len(names)))
        unlisted_stages = stages[:, None] - np.diff(runs, append=len(rows)).reshape(-1, len(names))
        summed = np.add.reduceat(log_ratio - quiet[rows.component], runs).reshape(-1, len(names))
        excess = (summed - unlisted_stages * quiet).T
    column, entry_row = np.nonzero(excess)
    return RiskMatrices(
        samples=draws,
        replicate=rows.draw[starts].astype(np.int64) - 1,
        loss_mw=rows.loss_mw[starts],
        weight=np.ones(len(starts)),
        stages=stages,
        quiet_log_ratio=quiet,
        column_start=np.searchsorted(column, np.arange(len(names) + 1)),
        entry_row=entry_row,
        entry_log_ratio=excess[column, entry_row],
    )


def _log_ratio(rows: StageRows) -> Floats:
    """Per row, the log of how much likelier maintenance makes what happened."""
    before, after = rows.probability, rows.probability_maintained
    with np.errstate(divide="ignore", invalid="ignore"):  # a ratio of 0 is legal; 0/0 is never the one chosen
        return np.where(
            rows.failed == 1, np.log(after) - np.log(before), np.log1p(-after) - np.log1p(-before)
        )


def _quiet_log_ratio(first_stages: Floats) -> Floats:
    """Per component, a first-stage value. Any is right, but a common one leaves few entries."""
    middle = np.quantile(first_stages, 0.5, axis=0, method="lower")
    return np.where(np.isfinite(middle), middle, 0.0)
