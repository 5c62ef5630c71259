"""Fail unless two summary.json files give the same plan, and the same figures to 1e-9."""

import argparse
import json
import math
import sys
from pathlib import Path
from typing import Any

ROUND_KEYS = ("samples", "plan", "risk", "relative_error", "required_samples")
KEYS = ("plan", "samples", "converged", "relative_error", "risk_before", "risk_after", "holdout")


def answer(path: Path) -> dict[str, Any]:
    """A summary without its timings and provenance, which differ from run to run."""
    summary = json.loads(path.read_text(encoding="utf-8"))
    rounds = [{key: each[key] for key in ROUND_KEYS} for each in summary["rounds"]]
    return {key: summary[key] for key in KEYS} | {"rounds": rounds}


def same(first: Any, second: Any) -> bool:
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(same(first[key], second[key]) for key in first)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(same, first, second))
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=1e-9)
    return bool(first == second)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("summaries", nargs=2, type=Path)
    parser.add_argument("--min-rounds", type=int, default=1)
    options = parser.parse_args()
    first, second = map(answer, options.summaries)
    for key in first:
        if not same(first[key], second[key]):
            sys.exit(f"{key} differs: {first[key]} against {second[key]}")
    if not first["plan"] or len(first["rounds"]) < options.min_rounds:
        sys.exit(f"the study is too easy to prove anything: {first}")
    print(f"The same answer: plan {first['plan']}, {first['samples']} draws, {len(first['rounds'])} round(s)")


if __name__ == "__main__":
    main()
