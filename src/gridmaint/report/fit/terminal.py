"""What `gridmaint fit` prints."""

import shlex
from collections.abc import Sequence
from pathlib import Path

from gridmaint.base.notices import Notice
from gridmaint.base.wording import counted, listing
from gridmaint.history.fit import LogFit
from gridmaint.history.interval import Interval
from gridmaint.history.read import LogReading
from gridmaint.history.selection import REASONS
from gridmaint.report.fit.wording import ends, findings, period_text
from gridmaint.report.text import shortened


def fit_text(
    reading: LogReading, fit: LogFit, notices: Sequence[Notice], folder: Path, files: Sequence[str]
) -> str:
    log = fit.log
    lines = [
        f"{reading.name}: {counted(reading.tally.total, 'row')}, from {period_text(log.period)}",
        f"  {len(log):9,}  used: forced, and lasting a minute or more",
        *(f"  {len(rows):9,}  left out: {REASONS[why]}" for why, rows in reading.tally.left_out.items()),
        f"Fitted for {counted(len(log.inventory), 'branch')}, with 95% intervals",
    ]
    for label, _, figure in findings(fit):
        text = (
            "{} ({} to {})".format(*ends(figure))
            if isinstance(figure, Interval)
            else f"none. {figure.reason}"
        )
        lines.append(f"  {label:32} {text}")
    groups = (
        " + ".join(shortened(log.inventory.key(at), 50) for at in group.members) for group in fit.groups
    )
    lines.append(f"  {'Groups that fail together':32} {listing(groups, 5) or 'none'}")
    lines += [
        f"{'Note' if each.severity == 'note' else 'Warning'}: {shortened(each.text, 1000)}"
        for each in notices
    ]
    lines.append(f"Wrote {listing(files)} in {folder}")
    if "config.yaml" in files:
        lines.append(f"Next: gridmaint check --config {shlex.quote(str(folder / 'config.yaml'))}")
    return "\n".join(lines)
