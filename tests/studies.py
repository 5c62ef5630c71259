"""Small studies, and comparing their results."""

import json

import pytest

from tests.reference import SIX_BUS


def merged(base, changes):
    """`base` with `changes` laid over it, key by key."""
    nested = {
        key: merged(base[key], value) for key, value in changes.items() if isinstance(base.get(key), dict)
    }
    return base | changes | nested


def six_bus(**changes):
    """A study of the reference grid that is quick, and whose best pair of transformers is 4 and 5."""
    quick = {"maintenance": {"max_components": 2}, "validation": {"bootstrap_resamples": 10}}
    return merged(merged(SIX_BUS, quick), changes)


def figures(folder):
    """All that a summary says, bar how and where it was run."""
    summary = json.loads((folder / "summary.json").read_text())
    return {key: value for key, value in summary.items() if key not in ("provenance", "name")}


def assert_same_figures(first, second):
    """Equal throughout, with numbers to 1e-9."""
    if isinstance(first, dict):
        assert first.keys() == second.keys()
        first, second = list(first.values()), [second[key] for key in first]
    if isinstance(first, list):
        for pair in zip(first, second, strict=True):
            assert_same_figures(*pair)
    else:
        assert first == (pytest.approx(second, rel=0, abs=1e-9) if isinstance(first, float) else second)


def chunk_dates(folder, streams=("cascades", "holdout")):
    return {
        path.relative_to(folder): path.stat().st_mtime_ns
        for stream in streams
        for path in (folder / stream).glob("*.parquet")
    }
