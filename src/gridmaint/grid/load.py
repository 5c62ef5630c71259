"""From a case's name or path to a Grid."""

import importlib
import re
from pathlib import Path

import numpy as np

from gridmaint.errors import GridmaintError
from gridmaint.grid.build import build_grid
from gridmaint.grid.model import Grid
from gridmaint.grid.readers.matpower import case_from_tables
from gridmaint.settings import BUILT_IN_CASES
from gridmaint.text import read_text


def load_grid(case: str | Path) -> Grid:
    """The grid of a built-in case, such as `ieee57`, or of a case file."""
    if str(case) in BUILT_IN_CASES:
        name = str(case).replace("ieee", "case")
        fields = getattr(importlib.import_module(f"pypower.{name}"), name)()
    else:
        text = re.sub("%.*", "", read_text(case))
        fields = {
            name: np.array([row.split() for row in body.split(";") if row.strip()], dtype=float)
            for name, body in re.findall(r"mpc\.(baseMVA|bus|gen|branch) = \[?([^]m]*)", text)
        }
    try:
        return build_grid(Path(case).stem, case_from_tables(fields))
    except GridmaintError as error:
        raise GridmaintError(f"{case}: {error}") from None
