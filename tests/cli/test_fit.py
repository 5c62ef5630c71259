"""`gridmaint fit`, from the log to the files that a study reads."""

import csv
import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml

from gridmaint.cli import main
from gridmaint.history.fit import fit_log
from gridmaint.history.read import read_log
from gridmaint.settings.layers import load_config
from tests.browser import assert_renders

ROOT = Path(__file__).parents[2]
SHARED = ROOT.parent / "shared"
VALLEY = ["fit", "outages.csv", "--case", "valley.m"]
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public data is not beside the checkout")


def table(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def record(folder="fitted"):
    return json.loads((Path(folder) / "fit.json").read_text(encoding="utf-8"))


@pytest.fixture
def valley(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "examples" / "valley", tmp_path / "my valley"))


@pytest.fixture
def no_page(monkeypatch):
    """Drawing takes most of a small fit's time."""
    monkeypatch.setattr("gridmaint.report.fit.page.write_fit_page", lambda *_: None)


def test_the_valley_log_gives_a_study_that_keeps_the_registers_actions(valley, no_page, capsys):
    mapping = ["from_bus=From", "to_bus=To", "name=Asset", "action=Work", "cost=Price"]
    assert main([*VALLEY, "--assets", "register.csv", *(f"--column={pair}" for pair in mapping)]) == 0
    assert [row["branches"] for row in table("fitted/groups.csv")] == ["8 10"]
    town = [row for row in table("fitted/assets.csv") if row["name"] == "Town bank"]
    assert [(row["action"], row["cost (€)"]) for row in town][-1] == ("replace", "170000")

    study, found = load_config([Path("fitted/config.yaml")], {}).studies["valley-fitted"], record()
    for scenario, end in (("low", "low"), ("fitted", "mean"), ("high", "high")):
        failure = study.under(scenario).failure
        assert failure.protection.false_trip == pytest.approx(found["false_trip"][end], rel=0.005)
        rates = found["line"]["outages_per_year"]
        assert failure.line.scale.outages_per_year == pytest.approx(rates[end] / rates["mean"], rel=0.005)
    assert study.failure.line.at_limit is None
    assert study.fitted.outages["assets.outages_per_year"] == found["outages"]["own"]
    assert main(["check", "--config", "fitted/config.yaml"]) == 0
    assert "thousands" not in capsys.readouterr().out


def test_a_refused_register_gets_all_its_mappings_at_once(valley, no_page, capsys):
    assert main([*VALLEY, "--assets", "register.csv"]) != 0
    advice = capsys.readouterr().err.split("`")[-2]
    assert main([*VALLEY, "--assets", "register.csv", *shlex.split(advice)]) == 0
    assert {"replace", "inspect"} < {row["action"] for row in table("fitted/assets.csv")}


def test_an_edited_file_is_never_overwritten(valley, no_page, capsys):
    main(VALLEY)
    assets, causes = Path("fitted/assets.csv"), Path("fitted/causes.csv")
    assets.write_text("mine")
    causes.write_text(edited := causes.read_text().replace("other", "Avoidable"))
    before, config = record()["line"]["avoidable_share"], Path("fitted/config.yaml").read_text()
    for _ in range(2):
        assert main([*VALLEY, "--causes", str(causes)]) == 0
        assert (assets.read_text(), causes.read_text()) == ("mine", edited)
        assert "The new one is assets.new.csv" in capsys.readouterr().out
    assert record()["line"]["avoidable_share"]["mean"] > before["high"]
    assert Path("fitted/config.yaml").read_text() != config

    main(["fit", "outages.csv"])
    assert not Path("fitted/config.yaml").exists()  # it would name branches that assets.csv no longer does
    assert assets.read_text() == "mine"


def test_a_log_of_one_outage_gives_reasons_and_a_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("log.csv").write_text("branch,start,end\n1,2020-01-13 08:00,\n")
    assert main(["fit", "log.csv", "--case", "ieee14", "--until", "2021-01-01"]) == 0
    found = record()
    assert [found["false_trip"], found["stuck"], *found["storm"].values(), found["prediction"]] == [None] * 5
    assert {"false_trip", "storm.hours_per_year", "line.repair_hours"} <= found["reasons"].keys()
    assert {"log_long_open", "kind_without_outages"} <= {n["code"] for n in found["notices"]}
    assert all(float(row["outages_per_year"]) > 0 for row in table("fitted/assets.csv"))
    assert "groups" not in yaml.safe_load(Path("fitted/config.yaml").read_text())["studies"]["ieee14-fitted"]
    assert main(["check", "--config", "fitted/config.yaml"]) == 0


def test_a_mistyped_year_that_stretches_the_period_is_warned_of(valley, no_page):
    with Path("outages.csv").open("a") as log:
        log.write("1,2,1,1919-03-01 10:00,1919-03-01 12:00,Forced,Tree\n")
    main(VALLEY)
    assert "log_silent" in [notice["code"] for notice in record()["notices"]]


def test_names_and_causes_stay_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name, cause = "=1+1 <b>$x$</b> 東京-Mill", "@<i>wind</i> & rain"
    rows = [f"{name if day % 2 else 'B-C'},2020-01-{day:02} 08:00,{day},{cause}\n" for day in range(1, 29)]
    Path("log.csv").write_text("name,start,hours,cause\n" + "".join(rows), encoding="utf-8")
    assert main(["fit", "log.csv"]) == 0
    assert {row["name"] for row in table("fitted/assets.csv")} == {f"'{name}", "B-C"}
    assert table("fitted/causes.csv")[0]["cause"] == f"'{cause}"
    text = assert_renders(Path("fitted/fit.html"))[0]["text"]
    assert name in text
    assert cause in text
    assert "the rates run high" in text


@needs_shared
def test_the_reference_log_gives_back_its_truth(tmp_path, no_page):
    reference, rts = SHARED / "reference" / "history", SHARED / "data" / "rts-gmlc"
    truth = json.loads((reference / "truth.json").read_text())
    options = {"case": rts / "RTS_GMLC.m", "assets": rts / "branch.csv", "output": tmp_path}
    options |= {key: truth[key] for key in ("since", "until")}
    assert (
        main(["fit", str(reference / "log.csv"), *(f"--{key}={value}" for key, value in options.items())])
        == 0
    )
    found = record(tmp_path)
    assert [list(map(int, row["branches"].split())) for row in table(tmp_path / "groups.csv")] == truth[
        "groups"
    ]
    for figure, value in [
        *((found[key], truth[key]) for key in ("false_trip", "stuck")),
        *((found["storm"][key], value) for key, value in truth["storm"].items()),
        *((found["line"][key], truth[f"line_{key}"]) for key in ("repair_hours", "avoidable_share")),
    ]:
        assert figure["low"] < value < figure["high"]
    errors = np.array([float(row["outages_per_year"]) for row in table(tmp_path / "assets.csv")])
    errors -= truth["outages_per_year"]
    assert np.sqrt(np.mean(errors**2)) / truth["rms_error_of_raw_counts"] < 0.705  # a plain fit's is 0.70


@needs_shared
def test_bonnevilles_log_is_read_as_it_stands():
    """The counts are those of its own column `LineType`, which the fit does not read."""
    path = SHARED / "data" / "bpa" / "line_outages_1999.csv"
    reading, rows = read_log(path, mapping=["cause=Field Cause"]), table(path)
    automatic = [row for row in rows if row["OutageType"] == "Auto"]
    lines = [row for row in automatic if row["LineType"] == "L"]
    left_out = {reason: len(numbers) for reason, numbers in reading.tally.left_out.items()}
    assert left_out["planned"] == len(rows) - len(automatic)
    assert left_out["part_of_another"] == len(automatic) - len(lines)
    assert left_out["momentary"] == sum(row["Duration(minutes)"] == "0" for row in lines)
    assert reading.log.period.years == 1
    assert set(reading.log.inventory.name) >= {row["Name"] for row in lines}
    assert fit_log(reading.log).kinds["line"].repair.mean_hours.mean == pytest.approx(6.3, rel=0.15)
