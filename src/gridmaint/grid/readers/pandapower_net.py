"""From JSON to a pandapower net, with nothing in the file run.

pandapower's own loader imports and calls whatever a file names under `_module` and `_class`. So it is handed
a copy that holds only plain tables and plain values. It then brings old formats up to date.
"""

import json
import logging
import shlex
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gridmaint.base.errors import GridmaintError

_SAVE_AGAIN = "Save the net with pandapower.to_json(net, 'grid.json')."
_SETTINGS = {"version": str, "format_version": str, "sn_mva": float, "f_hz": float}
_ELEMENTS = ("bus", "load", "sgen", "gen", "ext_grid", "storage", "motor", "shunt", "ward", "xward", "line",
             "trafo", "trafo3w", "impedance", "switch", "dcline")  # fmt: skip


def load_net(text: str) -> Any:
    plain = json.dumps(_plain_net(text))
    try:
        import pandapower
    except ImportError as error:
        raise GridmaintError(
            "is a pandapower net, and pandapower is not installed. "
            f"Install it with: {shlex.quote(sys.executable)} -m pip install pandapower"
        ) from error
    with pandapower_errors():
        return pandapower.from_json_string(plain, convert=True)


@contextmanager
def pandapower_errors() -> Iterator[None]:
    """Keep pandapower's advice to programmers off the screen, and give its errors as ours."""
    logger = logging.getLogger("pandapower")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except GridmaintError:
        raise
    except Exception as error:  # it raises anything from UserWarning to KeyError for a faulty net
        raise GridmaintError(
            f"pandapower cannot use this net ({type(error).__name__}: {error}). "
            "Check that pandapower.rundcpp works on it, and save it again."
        ) from error
    finally:
        logger.setLevel(level)


def _plain_net(text: str) -> dict[str, Any]:
    try:
        content = json.loads(text)
        if isinstance(content, dict) and content.get("_class") == "pandapowerNet":
            content = content["_object"]
        content = json.loads(content) if isinstance(content, str) else content
        tables = {
            name: _plain_table(entry)
            for name, entry in content.items()
            if isinstance(entry, dict)
            and entry.get("_class") == "DataFrame"
            and entry.get("orient") == "split"
            if not name.startswith(("res_", "_")) and not name.endswith("geodata") and name != "controller"
        }
        settings = {name: kind(_plain(content[name])) for name, kind in _SETTINGS.items() if name in content}
    except json.JSONDecodeError as error:
        raise GridmaintError(
            f"line {error.lineno}, column {error.colno}: is not valid JSON ({error.msg}). {_SAVE_AGAIN}"
        ) from None
    except (AttributeError, KeyError, TypeError, ValueError, RecursionError):
        tables = {}
    if "bus" not in tables:
        raise GridmaintError(f"is JSON, but no net from pandapower 2 or later. {_SAVE_AGAIN}")
    for name in _ELEMENTS:
        if name in content and name not in tables:
            raise GridmaintError(f"the `{name}` table is not stored as a plain DataFrame. {_SAVE_AGAIN}")
    return {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": tables | settings}


def _plain_table(entry: dict[str, Any]) -> dict[str, Any]:
    table = json.loads(entry["_object"])
    kept = [place for place, column in enumerate(table["columns"]) if column != "geo"]
    columns = [str(table["columns"][place]) for place in kept]
    if any(len(row) != len(table["columns"]) for row in table["data"]):
        raise ValueError("a row is not as long as the header")
    rows = [[_plain(row[place]) for place in kept] for row in table["data"]]
    types = entry.get("dtype", {})
    return {
        "_module": "pandas.core.frame",
        "_class": "DataFrame",
        "_object": json.dumps({"columns": columns, "index": list(map(_plain, table["index"])), "data": rows}),
        "orient": "split",
        "dtype": {column: str(types[column]) for column in columns if column in types},
    }


def _plain(value: Any) -> Any:
    """A number that NumPy wrapped is unwrapped, and any other object is dropped."""
    if isinstance(value, dict) and value.get("_module") == "numpy":
        return float(value["_object"])
    return None if isinstance(value, dict | list) else value
