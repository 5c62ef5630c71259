"""A log's file -> the outages that count, and an account of every row."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gridmaint.assets import AssetRegister
from gridmaint.assets.columns import ASSETS
from gridmaint.base.arrays import Ints
from gridmaint.base.errors import GridmaintError, blaming
from gridmaint.base.notices import Notice, advice
from gridmaint.base.wording import listing
from gridmaint.files.numerals import NO_VALUE
from gridmaint.files.reader import InputTable, TableLimits, read_table
from gridmaint.files.sheet_path import split_sheet
from gridmaint.files.times import read_moment, written
from gridmaint.grid.model import Grid
from gridmaint.history.log import LogPeriod, OutageLog
from gridmaint.history.read import branches, columns, kinds
from gridmaint.history.read.times import read_times
from gridmaint.history.selection import REASONS, LogRows, RowTally, own_period, select

LIMITS = TableLimits(
    megabytes=400, rows=2_000_000, advice="Fit fewer years, or leave out the planned outages first."
)


@dataclass(frozen=True)
class LogReading:
    name: str  # of the file
    log: OutageLog
    tally: RowTally
    headers: dict[str, str]  # the log's own, by our key
    register: AssetRegister  # empty without an asset table
    notices: tuple[Notice, ...]


def read_log(
    path: Path | str, grid: Grid | None = None, assets: Path | str | None = None, *, since: str | None = None,
    until: str | None = None, mapping: Sequence[str] = (), causes: Path | str | None = None,
) -> LogReading:  # fmt: skip
    """`mapping` holds the values of `--column`."""
    given = _minutes("--since", since), _minutes("--until", until)
    mapped = columns.parse_mapping(mapping)
    cause_kinds = kinds.read_cause_kinds(causes) if causes else {}
    table = read_table(path, columns.likely_headers(mapped), LIMITS)
    asset_table = _asset_table(assets, mapped, table)
    found = columns.find_columns(table, mapped)
    if not len(table):
        raise GridmaintError(f"{table.source}: has no rows below its header. Add a row for each outage.")
    notices = [Notice(each.code, each.severity, f"{each.text}.") for each in table.notices]

    tally, mentions = RowTally(table.row_numbers), branches.read_mentions(table, found)
    tally.leave_out("no_branch", ~mentions.is_named)
    start, end = read_times(table, found, tally.is_used, notices)
    tally.leave_out("no_start", np.isnan(start))
    cause_list, cause = kinds.read_causes(table, found.get("cause", ()), cause_kinds)
    is_forced, is_planned = kinds.read_types(table, found.get("type", ()), cause_list, cause, notices)
    tally.leave_out("planned", is_planned)
    tally.leave_out("unknown_type", ~is_forced)
    outage_id = _outage_ids(table, found.get("id", ()))
    inventory, branch, register = (
        branches.name_branches(mentions, outage_id, ~np.isnan(start), asset_table, tally)
        if grid is None
        else branches.match_case(mentions, outage_id, grid, asset_table, tally, notices)
    )
    inventory = branches.with_log_figures(inventory, branch, table, found, notices)
    if "cause" not in found and "cause" not in mapped:
        near = [repr(header) for header in table.header if "cause" in header.lower()]
        text = "It has no `cause`, so it gives no storms and no avoidable share."
        notices.append(
            advice(
                "log_without_cause",
                text + f" Choose among {listing(near)} with --column cause=HEADER." * bool(near),
            )
        )
    headers = {key: " + ".join(table.header[at] for at in positions) for key, positions in found.items()}
    source, name = table.source, split_sheet(path)[0].name
    del table, mentions  # a large log's texts outweigh all that follows

    rows = LogRows(branch, start, end, is_forced, cause, outage_id)
    own = own_period(rows)
    period = LogPeriod(*(default if end is None else end for end, default in zip(given, own, strict=True)))
    if period.since >= period.until:
        raise GridmaintError(
            f"the period from {written(period.since)} to {written(period.until)} is empty. The log runs from "
            f"{written(own.since)} to {written(own.until)}: correct --since or --until."
        )
    log = select(rows, tally, inventory, cause_list, period)
    if not len(log):
        left_out = "; ".join(f"{len(numbers):,} ({REASONS[why]})" for why, numbers in tally.left_out.items())
        raise GridmaintError(
            f"{source}: has no forced outage of a minute or more from {written(period.since)} to "
            f"{written(period.until)}. Check the period and the columns. Rows left out: {left_out}."
        )
    told = (
        *(each.under(name) for each in notices),
        *(each for each in register.notices if _bears_on_fit(each)),
    )
    return LogReading(name, log, tally, headers, register, told)


def _minutes(flag: str, text: str | None) -> int | None:
    try:
        return None if text is None else int(np.datetime64(read_moment(text)[0], "m").astype(np.int64))
    except ValueError as error:
        raise GridmaintError(f"{flag}: {text!r} {error}.") from None


def _asset_table(
    path: Path | str | None, mapped: columns.Mapped, log: InputTable
) -> branches.AssetTable | None:
    """With the part of the mapping that names its headers."""
    with blaming("--assets"):
        wanted = [*ASSETS.columns, *(header for headers in mapped.values() for header in headers)]
        table = None if path is None else read_table(path, wanted)
    columns.check_mapped(mapped, log, table)
    if path is None or table is None:
        return None
    own = {key: headers[0] for key, headers in mapped.items() if key in ASSETS.columns}
    own = {key: header for key, header in own.items() if not header or columns.headed(table, header)}
    # The fit replaces these, so a header that only resembles one needs no advice.
    replaced = {key: "" for key in ("outages_per_year", "repair_hours") if not columns.headed(table, key)}
    return branches.AssetTable(path, replaced | own)


def _outage_ids(table: InputTable, positions: Sequence[int]) -> Ints:
    if not positions:
        return np.full(len(table), -1)
    texts, code = table.distinct(positions[0])
    return np.where(np.array([text.lower() in NO_VALUE for text in texts])[code], -1, code).astype(np.int64)


def _bears_on_fit(notice: Notice) -> bool:
    return notice.code not in ("assets_unlisted", "rates_from_ages")
