"""The columns of pandapower 1.6, which counted in kW and took generation for negative."""

import re
from typing import Any

_GENERATORS = ("gen", "sgen", "ext_grid")
_RENAMED = {"^tp_": "tap_", "_st_": "_step_", "_mid$": "_neutral", "^vsc": "vk", "^imax_ka$": "max_i_ka"}
_GENERATION = {"p_mw": "p_mw", "min_p_mw": "max_p_mw", "max_p_mw": "min_p_mw"}


def in_megawatts(table: str, columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """A table's columns, with the names, units and signs of pandapower 2."""
    converted = {}
    for old_name, cells in columns.items():
        name, factor = old_name, 1.0
        for pattern, replacement in _RENAMED.items():
            name = re.sub(pattern, replacement, name)
        if name.endswith(("_kw", "_kva")) and name != "pfe_kw":
            name, factor = re.sub("_k(w|va)$", r"_m\1", name), 1e-3
            if table in _GENERATORS and name in _GENERATION:
                name, factor = _GENERATION[name], -factor
        converted[name] = cells if factor == 1 else [cell and cell * factor for cell in cells]
    return converted
