"""Write into each rule of workflow/rules/ the paths that it reads and writes, from gridmaint.steps.order.

    scripts/run python -m scripts.show_rule_files

The order is stated once, in Python, where `run_study` can follow it too. A test fails until this has been
run after a change to it.
"""

import inspect
import re
from collections import defaultdict
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

from gridmaint.settings.config import parse_study
from gridmaint.steps import windows
from gridmaint.steps.order import Job, Order, template
from gridmaint.store.layout import Layout

RULES = Path(__file__).parents[1] / "workflow" / "rules"
_YEAR = {"case": "ieee14", "year": {}}
# Between them, these studies have every dependency. Each names the condition for those that it adds.
STUDIES = {
    "": {"case": "ieee14"},
    "with a target on the hold-out": {"case": "ieee14", "credibility": {"regret": 0.1}},
    "for cascades made elsewhere": {"cascades": "table.csv"},
    "in a year": _YEAR,
    "with a horizon": _YEAR | {"horizon": {"years": 2}, "year": {"value_of_lost_load": 1}},
}


def shown(text: str) -> str:
    """A rule file, with its lists of paths brought up to date."""

    def listed(match: re.Match[str]) -> str:
        side, rule = match["side"], match["rule"]
        lines = _reads()[rule] if side == "reads" else [template(rule).as_posix()]
        return "".join(f"        # {line}\n" for line in lines) + match["call"]

    call = r'(?P<call> {8}pipeline\.(?P<side>reads|writes)\("(?P<rule>\w+)"\))'
    return re.sub(rf"(?: {{8}}# .*\n)*{call}", listed, text)


@cache
def _reads() -> dict[str, list[str]]:
    """By rule, a line for each kind of file. One that the rule's plainest jobs do not read says when."""
    found: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for condition, raw in STUDIES.items():
        layout = Layout(
            Path(), ("key",), "study", "report", 10**6 if "case" in raw else None, job_draws=10**6
        )
        waiting, seen = [Order(layout, parse_study(raw), _two_rounds).publish("report")], set()
        with patch.object(windows, "assets", lambda _: [1]):
            for job in waiting:
                for each in job.reads() if job.writes not in seen else ():
                    when = "to resimulate" if "resimulation" in job.arguments else condition
                    found[job.rule][_pattern(each, job)].append(when)
                    waiting.append(each)
                seen.add(job.writes)
    lines = defaultdict(lambda: ["the user's files, whose content is in the key"])
    for rule, paths in found.items():
        plainest = next(each for each in STUDIES if any(each in whens for whens in paths.values()))
        lines[rule] = [
            path if plainest in whens else f"{path}  ({' or '.join(dict.fromkeys(whens))})"
            for path, whens in paths.items()
        ]
    return lines


def _two_rounds(job: Job) -> SimpleNamespace:
    is_last = job.arguments[0] == 1
    return SimpleNamespace(
        next_samples=None if is_last else 9000, asked_samples=9000, resimulation_keys=["k"]
    )


def _pattern(read: Job, reader: Job) -> str:
    """With a star for each wildcard that is not the reader's own."""
    theirs, ours = (
        dict(
            zip(
                reversed(inspect.signature(getattr(Order, job.rule)).parameters),
                reversed(job.arguments),
                strict=False,
            )
        )
        for job in (read, reader)
    )

    def filled(match: re.Match[str]) -> str:
        name = match[1]
        if name in ("study_key", "report_key") or (name in ours and ours[name] == theirs.get(name)):
            return match[0]
        return str(theirs[name]) if name == "stream" else "*"

    return re.sub(r"\{(\w+)\}", filled, template(read.rule).as_posix())


if __name__ == "__main__":
    for file in RULES.glob("*.smk"):
        file.write_text(shown(file.read_text(encoding="utf-8")), encoding="utf-8")
