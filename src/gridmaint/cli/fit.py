"""Fitting a study's figures to a log of outages."""

import json
import os
import re
import shlex
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from gridmaint.assets import guess_columns
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import gravest_first
from gridmaint.cli.lookup import CONFIG_FILE, study_name
from gridmaint.files.atomic import write_text
from gridmaint.files.tables import write_csv
from gridmaint.grid.load import load_grid
from gridmaint.history.backtest import backtest
from gridmaint.history.config import config_text
from gridmaint.history.fit import fit_log
from gridmaint.history.folder import PAGE, RECORD, FitFolder
from gridmaint.history.notices import fit_notices
from gridmaint.history.read import read_log
from gridmaint.history.record import fit_record
from gridmaint.history.tables import assets_table, causes_table, groups_table
from gridmaint.report.fit.terminal import fit_text
from gridmaint.settings.grid import BUILT_IN_CASES


def fit(
    log: str, case: str | None, assets: str | None, output: Path, since: str | None, until: str | None,
    columns: Sequence[str], causes: str | None,
) -> None:  # fmt: skip
    folder = FitFolder(output.expanduser())
    grid = None if case is None else load_grid(case)
    try:
        reading = read_log(log, grid, assets, since=since, until=until, mapping=columns, causes=causes)
    except GridmaintError as error:
        raise GridmaintError(_with_flags(str(error) + _likely_mapping(assets, error))) from None
    fitted = fit_log(reading.log)
    scores = backtest(reading.log, fitted.events.is_own)

    tables = {
        "assets.csv": assets_table(fitted, reading.register),
        "groups.csv": groups_table(fitted),
        "causes.csv": causes_table(reading.log),
    }
    if causes and Path(causes).expanduser().resolve() == (folder.path / "causes.csv").resolve():
        del tables["causes.csv"]
    for name, table in tables.items():
        folder.offer(name, partial(write_csv, header=table.header, rows=table.rows))
    if case is None:
        folder.withdraw(CONFIG_FILE.name)
    else:
        text = config_text(fitted, f"{study_name(case)}-fitted", _seen_from(folder.path, case), reading.name)
        folder.offer(CONFIG_FILE.name, partial(write_text, text=text))
    notices = gravest_first([*folder.notices, *fit_notices(reading, fitted)])
    notices = [replace(each, text=_with_flags(each.text)) for each in notices]
    record = fit_record(reading, fitted, scores, notices, folder.hashes)
    write_text(folder.path / RECORD, json.dumps(record, indent=2, ensure_ascii=False) + "\n")

    from gridmaint.report.fit.page import write_fit_page  # matplotlib is slow to import

    write_fit_page(folder.path / PAGE, reading, fitted, scores, notices)
    print(fit_text(reading, fitted, notices, folder.path, [*folder.written, RECORD, PAGE]))


def _seen_from(folder: Path, case: str) -> str:
    """A case that was named by a relative path stays so, and the folders can move together."""
    if case in BUILT_IN_CASES or Path(case).expanduser().is_absolute():
        return case
    return Path(os.path.relpath(Path(case).resolve(), folder.resolve())).as_posix()


def _likely_mapping(assets: str | None, error: GridmaintError) -> str:
    """A register that needs one header mapped usually needs several."""
    if assets is None or "asset_columns" not in str(error):
        return ""
    pairs = [f'{column}: "{header}"' for column, header in guess_columns(Path(assets).expanduser()).items()]
    return f" Its headers seem to need `asset_columns: {{{', '.join(pairs)}}}`." if len(pairs) > 1 else ""


def _with_flags(text: str) -> str:
    """The reader of asset tables advises a study's setting, where this command has `--column`."""

    def flags(mapping: re.Match[str]) -> str:
        pairs = re.findall(r'(\w+): ("[^"]*"|[^,]*)', mapping[1])
        return " ".join(f"--column {key}=" + shlex.quote(header.strip('"')) for key, header in pairs)

    return re.sub(r"asset_columns: \{(.*?)\}", flags, text)
