"""`.mat` files, as MATLAB, Octave, PYPOWER and pandapower save them."""

import io
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note, warning
from gridmaint.base.wording import listing
from gridmaint.files.text import decode
from gridmaint.grid.case import Case
from gridmaint.grid.readers.matpower.matlab import octave
from gridmaint.grid.readers.matpower.tables import case_from_tables

_BARE = "bare tables"
_OWN_NAMES = ("mpc", "ppc")  # what `loadcase` takes from a file, whatever else it holds
_SAVE_AGAIN = "Save it again with save('case.mat', 'mpc', '-v7')."


def read_mat(data: bytes, rating_set: str) -> Case:
    variables = _variables(data)
    cases = dict(_cases(variables, ""))
    notices: list[Notice] = []
    name = next((name for name in _OWN_NAMES if name in cases), next(iter(cases), _BARE))
    if len(cases) > 1:
        if name not in _OWN_NAMES:
            raise GridmaintError(
                f"holds several cases ({listing(cases)}). Save the one to study in a file of its own."
            )
        others = listing(other for other in cases if other != name)
        notices.append(
            note(
                "several_cases",
                f"Of the cases in the file, `{name}` is read, as in MATPOWER, and not {others}.",
            )
        )
    fields = cases.get(name, variables)
    order = fields.get("order")
    if isinstance(order, dict) and str(order.get("state")) == "i":
        notices.append(
            warning(
                "buses_renumbered",
                "The case was saved after `ext2int`, which renumbers the buses and drops what is out of "
                "service, so numbers may not be those that you know. Save it after `int2ext`.",
            )
        )
    return case_from_tables(fields, rating_set, notices)


def _variables(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    try:
        if octave.is_octave_text(data):
            return octave.read_variables(decode(data))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            variables = loadmat(io.BytesIO(data), simplify_cells=True)
    except Exception as error:  # SciPy has no one exception for a damaged file
        if b"MATLAB 7.3" in data[:20]:
            raise GridmaintError(f"is in MATLAB's 7.3 format. {_SAVE_AGAIN}") from error
        raise GridmaintError(f"is damaged, or is no MAT-file. {_SAVE_AGAIN}") from error
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def _cases(value: Any, name: str) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Every struct with a bus table. The copies that a solved case keeps in `order` are no cases."""
    if isinstance(value, list):
        for place, item in enumerate(value, 1):
            yield from _cases(item, f"{name}({place})")
    elif isinstance(value, dict):
        is_case = "bus" in value and not isinstance(value["bus"], dict)
        if is_case and ("baseMVA" in value or "branch" in value):
            yield name or _BARE, value
        if not is_case:
            for field, inner in value.items():
                yield from _cases(inner, f"{name}.{field}" if name else field)
        elif not name:  # other cases may stand beside bare tables
            for field, inner in value.items():
                if field not in ("order", "internal"):
                    yield from _cases(inner, field)
