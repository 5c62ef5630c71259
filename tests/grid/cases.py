"""Small grids for the tests, written as files and loaded as a user would load them."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gridmaint.base.errors import GridmaintError
from gridmaint.grid.load import grid_of, load_case, load_grid

DATA = Path(__file__).parents[1] / "data"
SIX_BUS = (DATA / "six_bus.m").read_text()


def bus(number, demand=0, kind=1, shunt=0, kv=230):
    return [number, kind, demand, 0, shunt, 0, 1, 1, 0, kv, 1, 1.1, 0.9]


def unit(at, output, most, status=1):
    return [at, output, 0, 0, 0, 1, 100, status, most, 0]


def branch(start, end, x=0.1, rating=0, tap=0, shift=0, status=1):
    return [start, end, 0, x, 0, rating, 0, 0, tap, shift, status, -360, 360]


def m_text(buses, units, branches, **more):
    tables = {"bus": buses, "gen": units, "branch": branches} | more
    bodies = {name: ";\n".join(" ".join(map(str, row)) for row in rows) for name, rows in tables.items()}
    return "mpc.baseMVA = 100;\n" + "".join(f"mpc.{name} = [\n{body}\n];\n" for name, body in bodies.items())


def load(folder, content, name="case.m"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load_grid(path)


def refusal(folder, content, name="case.m"):
    """The message for a file, which must start by naming it."""
    with pytest.raises(GridmaintError) as caught:
        load(folder, content, name)
    assert str(caught.value).startswith(f"{folder / name}: ")
    return str(caught.value)


def edited(text, old, new):
    assert old in text
    return text.replace(old, new)


def notes(holder):
    return " ".join(notice.text for notice in holder.notices)


def assert_same_grid(found, expected):
    for part in ("buses", "branches"):
        for name, values in vars(getattr(expected, part)).items():
            if part == "buses" and name in ("name", "kv", "area", "substation", "coordinates"):
                continue  # a format may have none
            if isinstance(values, tuple):
                assert getattr(getattr(found, part), name) == values
            else:
                np.testing.assert_allclose(
                    getattr(getattr(found, part), name), values, atol=1e-9, err_msg=name
                )


def rundcpp_error_mw(path):
    """How far our flows are from those that `rundcpp` stored in a saved net's result tables."""
    net = json.loads(Path(path).read_text())
    net = net.get("_object", net)
    net = json.loads(net) if isinstance(net, str) else net

    def column(table, name):
        stored = json.loads(net[table]["_object"])
        return np.array([row[stored["columns"].index(name)] for row in stored["data"]], float)

    stored_mw = np.nan_to_num(
        np.concatenate(
            [
                column("res_line", "p_from_mw"),
                column("res_trafo", "p_hv_mw"),
                column("res_trafo3w", "p_hv_mw"),
                -column("res_trafo3w", "p_mv_mw"),
                -column("res_trafo3w", "p_lv_mw"),
                column("res_impedance", "p_from_mw"),
            ]
        )
    )
    branches = load_grid(path).branches
    listed = branches.number <= len(stored_mw)  # switches with an impedance follow
    flows_mw = np.zeros_like(stored_mw)
    flows_mw[branches.number[listed] - 1] = branches.base_flow_mw[listed]
    return np.abs(flows_mw - stored_mw).max()


def at_snapshot(case, row):
    """A case with a series, moved to one of its snapshots."""
    series, output_mw, max_mw = case.series, case.units.output_mw.copy(), case.units.max_mw.copy()
    output_mw[series.output_units] = series.output_mw[row]
    max_mw[series.available_units] = series.available_mw[row]
    buses = replace(case.buses, demand_mw=series.load_mw[row] + case.buses.shunt_mw)
    return replace(case, buses=buses, units=replace(case.units, output_mw=output_mw, max_mw=max_mw))


def pypsa_error_mw(path, flows_path):
    """How far our flows are from PyPSA's, over all snapshots."""
    case, errors_mw = load_case(path), []
    with flows_path.open(encoding="utf-8") as file:
        for row, theirs in enumerate(csv.DictReader(file)):
            ours = grid_of(at_snapshot(case, row) if case.series else case).branches
            kinds = np.where(ours.is_transformer, "transformer", "line")
            expected_mw = [
                float(theirs.get(f"{kind} {name}", 0)) for kind, name in zip(kinds, ours.name, strict=True)
            ]
            errors_mw.append(np.abs(ours.base_flow_mw - expected_mw).max())
    return np.max(errors_mw)
