import shutil
from pathlib import Path

from gridmaint import run_study
from gridmaint.cli.lookup import config_to_run
from tests.reference import DATA


def test_one_case_never_gets_the_folder_of_anothers_results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for season in ("winter", "summer"):
        Path(season).mkdir()
        shutil.copy(DATA / "six_bus.m", f"{season}/grid.m")
    assert config_to_run("winter/grid.m", None).run == ("grid",)
    summary = run_study({"case": "winter/grid.m"}, "results/grid", report=False).summary
    assert config_to_run("./winter/grid.m", None).run == ("grid",)
    assert config_to_run("summer/grid.m", None).run == ("summer-grid",)

    # Nor that of the same case under settings of its own, which another config may have run.
    summary.provenance.settings["threshold_mw"] = 5
    summary.write(Path("results/grid/summary.json"))
    assert config_to_run("winter/grid.m", None).run == ("winter-grid",)


def test_a_years_tables_and_sheets_are_found_beside_their_config(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("there").mkdir()
    for name in ("year.xlsx", "wind.csv", "generic"):
        Path("there", name).touch()
    Path("there/mine.yaml").write_text(
        "studies: {mine: {case: ieee14, year: {demand: generic, output: [wind.csv, lost.csv]},"
        " scenarios: {cold: {year: {demand: 'year.xlsx#Cold'}}}}}"
    )
    study = config_to_run("there/mine.yaml", None).studies["mine"]
    assert (study.year.demand, study.year.output) == ("generic", ("there/wind.csv", "lost.csv"))
    assert study.under("cold").year.demand == "there/year.xlsx#Cold"
