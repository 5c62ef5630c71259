import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gridmaint.cli.lookup import find_config, find_study
from gridmaint.cli.parser import main
from gridmaint.settings.study import Config, Study
from tests.reference import DATA, EXPECTED
from tests.workflow.project import ROOT


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("file", ["six bus.m", "NAME: #1 CASE.m", "2030.m", "Überland.m"])
def test_init_writes_the_defaults_for_any_file_name(file):
    shutil.copy(DATA / "six_bus.m", file)
    assert main(["init", file]) == 0
    (study,) = find_config(None).studies.values()
    assert study.model_dump() == Study(case=file).model_dump()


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
