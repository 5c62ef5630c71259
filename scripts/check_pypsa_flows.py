"""Compare our flows with PyPSA's own, at every snapshot, from netCDF and from a CSV folder.

PyPSA needs an environment of its own, as it cannot be installed beside pandapower:

    scripts/run python scripts/check_pypsa_flows.py PYPSA_ENV/bin/python [NETWORK.nc ...]

This takes the invented networks below, and any others that are named. The tests keep the invented ones:

    PYPSA_ENV/bin/python scripts/check_pypsa_flows.py --write tests/data/pypsa
"""

import logging
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

TOLERANCE_MW = 1e-5


def town():
    """Every way to state a branch, with loads and generators that change."""
    import pypsa

    n = pypsa.Network(snapshots=pd.date_range("2030-01-07 15:00", periods=4, freq="3h"))
    n.snapshot_weightings.loc[:, ["generators", "stores"]] = [[1000] * 2, [2000] * 2, [3000] * 2, [2760] * 2]
    names = ["North", "7", "Süd", "Town", "Works"]
    places = {"x": [9.1, 9.9, 9.5, 9.5, 9.9], "y": [53.0, 52.8, 52.1, 52.1, 52.8]}
    n.add("Bus", names, v_nom=[380, 380, 380, 110, 110], country=["DE", "DE", "DE", "DE", "DK"], **places)
    n.add("LineType", "ours", x_per_length=0.33, r_per_length=0.1, f_nom=50)
    bundle = {"type": "Al/St 240/40 4-bundle 380.0", "length": 90}
    n.add("Line", "double", bus0="North", bus1="7", num_parallel=2, s_nom=3400, s_max_pu=0.7, **bundle)
    n.add("Line", "plain", bus0="7", bus1="Süd", x=25, s_nom=12000)
    n.add("Line", "west", bus0="North", bus1="Süd", s_nom=50, s_nom_extendable=True, capital_cost=1, **bundle)
    n.add("Line", "closed down", bus0="North", bus1="Süd", x=9, s_nom=900, active=False)
    n.add("Line", "local", bus0="Town", bus1="Works", type="ours", length=30, s_nom=300)
    bank = {"type": "160 MVA 380/110 kV", "num_parallel": 2, "tap_position": 3, "s_nom": 160}
    n.add("Transformer", "bank", bus0="Süd", bus1="Town", **bank)
    n.add("Transformer", "shifter", bus0="7", bus1="Works", x=0.12, s_nom=400, tap_ratio=1.04, phase_shift=-2)
    n.add("Load", "homes", bus="Town", p_set=pd.Series([90.0, 150, 120, 60], n.snapshots))
    n.add("Load", ["mill", "smelter"], bus=["Works", "Süd"], p_set=[70, 400])
    wind = pd.Series([0.9, 0.1, 0.5, 1], n.snapshots)
    n.add("Generator", "wind", bus="North", p_nom=600, p_max_pu=wind, marginal_cost=0)
    n.add("Generator", "coal", bus="7", p_nom=350, p_min_pu=0.2, marginal_cost=30)
    n.add(
        "Generator", "gas", bus="Works", p_nom=300, marginal_cost=pd.Series([60.0, 60, 20, 60], n.snapshots)
    )
    return n


def merit_order():
    """Saved unsolved. With limits that never bind, PyPSA's optimum is the merit order."""
    n, solved = town(), town()
    for table in (solved.lines, solved.transformers):
        table["s_max_pu"] = 1e3
    solved.optimize(log_to_console=False)
    n.generators_t.p_set = solved.generators_t.p
    n.lpf()
    return town(), n


def coupled():
    """Solved, with storage, a DC grid, heat and gas, a unit to be sized, and a price on lost load."""
    n = town()
    n.add("Bus", ["hub", "shore", "heat", "gas"], carrier=["DC", "DC", "heat", "gas"])
    n.add("Line", "cable", bus0="hub", bus1="shore", r=1, x=1, s_nom=100)
    n.add("Generator", ["offshore", "well"], bus=["hub", "gas"], p_nom=[80, 900], marginal_cost=[0, 9])
    n.add("Generator", "new", bus="Süd", p_nom_extendable=True, p_nom_max=40, capital_cost=1, marginal_cost=2)
    n.add("Generator", "Town shed", bus="Town", carrier="load", sign=1e-3, p_nom=1e9, marginal_cost=100)
    n.add("Load", "radiators", bus="heat", p_set=90)
    n.add("Link", "converter", bus0="shore", bus1="North", p_nom=100, efficiency=0.97)
    n.add("Link", "HVDC", bus0="North", bus1="Süd", p_nom=50, p_set=30, efficiency=0.95)
    n.add("Link", "heat pump", bus0="Town", bus1="heat", p_nom=50, efficiency=3)
    n.add("Link", "CHP", bus0="gas", bus1="heat", bus2="Works", p_nom=60, efficiency=0.4, efficiency2=0.4)
    n.add("StorageUnit", "pumps", bus="Süd", p_nom=40, max_hours=5000, cyclic_state_of_charge=True)
    n.optimize(log_to_console=False)
    return n, n


def set_points():
    """Never solved, and made for a power flow alone: one snapshot, and no sizes."""
    import pypsa

    n = pypsa.Network()
    n.add("Bus", ["a", "b", "c"], v_nom=20)
    n.add("Line", ["ab", "bc", "ca"], bus0=["a", "b", "c"], bus1=["b", "c", "a"], x=[0.1, 0.2, 0.4])
    n.add("Generator", ["slack", "fixed"], bus=["a", "b"], control=["Slack", "PQ"], p_set=[float("nan"), 3])
    n.add("Load", "load", bus="c", p_set=10)
    n.add("ShuntImpedance", "leak", bus="b", g=0.001)
    n.add("Link", "link", bus0="a", bus1="c", p_set=2, efficiency=0.9)
    unsolved = n.copy()
    n.lpf()
    return unsolved, n


def given(path):
    """Any network, with each generator at one share of what it has available."""
    import pypsa

    n = pypsa.Network(path)
    available = n.get_switchable_as_dense("Generator", "p_max_pu") * n.generators.p_nom
    demand = n.get_switchable_as_dense("Load", "p_set").sum(axis=1)
    n.generators_t.p_set = available.mul(demand / available.sum(axis=1), axis=0)
    n.lpf()
    return n, n


def write(folder, paths):
    logging.disable(logging.WARNING)
    networks = {make.__name__: make() for make in (merit_order, coupled, set_points)}
    for name, (saved, solved) in (networks | {Path(path).stem: given(path) for path in paths}).items():
        folder.mkdir(parents=True, exist_ok=True)
        flows = pd.concat([solved.lines_t.p0, solved.transformers_t.p0], axis=1, keys=["line", "transformer"])
        flows.columns = [" ".join(pair) for pair in flows]
        flows.to_csv(folder / f"{name}_flows.csv", index=False)
        saved.export_to_netcdf(folder / f"{name}.nc")
        saved.export_to_csv_folder(folder / name)


def compare(python, paths):
    sys.path.insert(0, str(Path(__file__).parents[1]))
    from tests.grid.cases import pypsa_error_mw

    errors_mw = []
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([python, __file__, "--write", folder, *paths], check=True)
        for netcdf in sorted(Path(folder).glob("*.nc")):
            for case in (netcdf, netcdf.with_suffix("")):
                errors_mw.append(pypsa_error_mw(case, netcdf.with_name(f"{netcdf.stem}_flows.csv")))
                print(f"{case.name:<20}largest difference {errors_mw[-1]:.1e} MW")
    return max(errors_mw) < TOLERANCE_MW


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    if sys.argv[1] == "--write":
        write(Path(sys.argv[2]), sys.argv[3:])
    else:
        sys.exit(0 if compare(sys.argv[1], sys.argv[2:]) else "The flows differ.")
