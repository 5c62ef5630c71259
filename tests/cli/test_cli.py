import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gridmaint import GridmaintError, run_study
from gridmaint.cli.lookup import find_config, find_study
from gridmaint.cli.parser import main
from gridmaint.settings.study import Config, Study
from tests.reference import DATA, EXPECTED
from tests.reference_year import EXPECTED_YEAR, reference_year, year_study
from tests.studies import six_bus
from tests.workflow.project import ROOT


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("file", ["six bus.m", "NAME: #1 CASE.m", "2030.m", "Überland.m"])
def test_init_writes_a_year_with_scenarios_for_any_file_name(file):
    shutil.copy(DATA / "six_bus.m", file)
    assert main(["init", file]) == 0
    (study,) = find_config(None).studies.values()
    assert (study.case, study.year.demand, study.maintenance.candidates) == (file, "generic", "all")
    assert (study.credibility.regret, study.maintenance.min_gain) == (0.05, 0.01)
    assert list(study.scenarios) == ["low", "middle", "high"]


def test_every_line_that_init_comments_out_can_be_switched_on():
    assert main(["init"]) == 0
    text, switched = re.subn(r"# (?=\w+: )", "", Path("config.yaml").read_text())
    Path("config.yaml").write_text(text)
    (study,) = find_config(None).studies.values()
    assert switched > 10
    assert (study.maintenance.budget, study.failure.transformer.repair_hours) == (250_000, 768)


def test_init_never_writes_over_a_config(capsys):
    Path("config.yaml").write_text("mine")
    assert main(["init"]) == 1
    assert Path("config.yaml").read_text() == "mine"
    assert "already here" in capsys.readouterr().err


def test_a_cascade_starts_from_the_reference_state(capsys):
    assert main(["cascade", "ieee57", "--trip", "T7", "--config", str(ROOT / "config.yaml")]) == 0
    (state,) = [state for state in EXPECTED["ieee57"]["states"] if state["out"] == [41]]
    told = capsys.readouterr().out
    assert (
        f"41 (T7, buses 7-29, circuit 1) tripped\n  After redispatch, {state['shed_mw']:.4g} MW is shed"
        in told
    )
    assert "Nothing fails, so the cascade ends" in told


def write_study(study):
    Path("config.yaml").write_text(json.dumps({"studies": {"mine": study}}))


def test_a_cascade_takes_a_snapshot_and_what_is_already_out(capsys):
    write_study(year_study("real_rates"))
    assert main(["cascade", "mine", "--trip", "5", "--out", "T1", "--snapshot", "2"]) == 0
    told = capsys.readouterr().out
    demand_mw = reference_year("real_rates").at(1).grid.buses.demand_mw.sum()
    assert f"At snapshot 2, with {demand_mw:.1f} MW of demand.\nAlready out: 4 " in told
    assert main(["cascade", "mine", "--trip", "5", "--snapshot", "5"]) == 1
    assert "--snapshot" in capsys.readouterr().err


def test_check_shows_what_was_understood(capsys):
    Path("register.csv").write_text("branch;cost\n4;€ 60.000,00\n5;€ 9.500,50\n", encoding="utf-8")
    write_study(year_study("real_rates") | {"assets": "register.csv"})
    assert main(["check"]) == 0
    shown = " ".join(capsys.readouterr().out.split())
    shedding = sum(shed_mw > 0 for shed_mw in EXPECTED_YEAR["real_rates"]["intact_shed_mw"])
    for part in ("costs in €", "cost cost 2 9500.5 60000 €", "4 rows", f"shedding {shedding} snapshot"):
        assert part in shown


@pytest.mark.parametrize(
    "change",
    [
        {"maintenance": {"budget": 10}},
        {"maintenance": {"compare": ["nowhere"]}},
        {"maintenance": {"overload_factor": 3}},
        {"maintenance": {"max_components": 1}, "assets": "must.csv"},
        {"scenarios": {"odd": {"failure": {"transformer": {"at_limit": 1}}}}},
        {
            "year": {"demand": "lost.csv"},
            "failure": {"line": {"random": None}, "transformer": {"random": None}},
        },
    ],
)
def test_check_refuses_what_a_run_does(capsys, change):
    Path("must.csv").write_text("branch,maintain\n4,must\n5,must\n")
    write_study(six_bus(**change))
    with pytest.raises(GridmaintError) as refusal:
        run_study(six_bus(**change), "results")
    assert main(["check"]) == 1
    assert capsys.readouterr().err == f"gridmaint: studies.mine: {refusal.value}\n"


def test_a_case_outside_the_config_gets_a_folder_of_its_own():
    config = Config(studies={"north": Study(case="old/north.m", threshold_mw=5)})
    assert find_study("./old/north.m", config) == ("north", config.studies["north"])
    assert find_study("new/north.m", config) == ("north-default", Study(case="new/north.m"))


def test_a_closed_pipe_and_an_ascii_terminal_give_no_traceback():
    shutil.copy(DATA / "six_bus.m", "Überland.m")
    command = [sys.executable, "-m", "gridmaint", "check", "Überland.m"]
    done = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert rb"\xdcberland" in done.stdout
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        run.stdout.close()
        assert run.stderr.read() == b""


def test_slurm_without_its_plugin_names_the_extra(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "snakemake_executor_plugin_slurm", None)
    assert main(["run", "ieee57", "--slurm"]) == 1
    assert "`slurm` extra" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "lost.m"], "lost.m"),
        (["check"], "no config.yaml here"),
        (["cascade", "ieee57", "--trip", "9", "--snapshot", "2"], "--snapshot: the study has no `year`"),
        (["cascade", "ieee57", "--trip", "9", "--out", "9"], "branch 9 is in --out too"),
        (["cascade", "ieee57", "--trip", "99"], "--trip: ieee57 has no branch 99"),
        (["evaluate", "nowhere", "--maintain", "1"], "holds no finished study"),
        (["run"], "no config.yaml here"),
        (["run", "ieee57", "--cores", "0"], "--cores"),
        (["run", "--config", "lost.yaml"], "lost.yaml"),
        (["template", "ieee57", "--output", "assets.pdf"], "assets.pdf"),
    ],
)
def test_bad_input_gets_one_line(capsys, arguments, message):
    assert main(arguments) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
