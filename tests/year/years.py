"""A small case with names, areas and zones, and years read from tables written on the spot."""

from dataclasses import replace
from functools import cache

import numpy as np

from gridmaint.grid.case import Regions
from gridmaint.grid.load import grid_of, load_case
from gridmaint.settings.year import Year
from gridmaint.year.read import read_year
from tests.reference import DATA


@cache
def named_case():
    """Loads of 0, 40, 70, 90, 60 and 35 MW. Units give 170 of 260, 80 of 120 and 30 of 50 MW."""
    case = load_case(DATA / "six_bus.m")
    buses = replace(
        case.buses,
        name=("Dam", "Mill", "King's Cross", "Süd", "Port", "Farm"),
        area=Regions(np.array([1, 1, 1, 2, 2, 2]), ("North",) * 3 + ("South",) * 3),
        zone=Regions(np.array([11, 11, 12, 12, 13, 13]), ("",) * 6),
    )
    return replace(case, buses=buses, units=replace(case.units, name=("Hydro", "Gas", "Wind")))


def year_of(folder, case=None, demand_by=None, options=None, **tables):
    """Each table is its text, or a list of texts."""
    settings = {"demand_by": demand_by, **(options or {})}
    for setting, texts in tables.items():
        paths = []
        for place, text in enumerate([texts] if isinstance(texts, str) else texts):
            paths.append(str(folder / f"{setting}{place or ''}.csv"))
            (folder / paths[-1]).write_text(text, encoding="utf-8")
        settings[setting] = ("generic" if texts == "generic" else paths[0]) if setting == "demand" else paths
    case = case or named_case()
    return read_year(Year(**settings), case, grid_of(case))


def every_row(year):
    return year.snapshots.at(np.arange(len(year.snapshots)))


def timed(header, times, column="total", first_mw=200):
    """A table whose value rises by 0.01 MW a row, so that each row can be told again."""
    return "\n".join(
        [f"{header},{column}", *(f"{time},{first_mw + row / 100}" for row, time in enumerate(times))]
    )
