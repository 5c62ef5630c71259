"""scripts/run, and the files that must agree with pyproject.toml."""

import os
import shutil
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

from scripts import install

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PINS = (ROOT / "requirements.txt").read_text()

# The real installer with the download replaced. It can be held half way, until a line reaches a pipe.
OFFLINE_INSTALLER = """
import os, sys
sys.path.insert(0, os.path.dirname(__file__))
import real_install

def install_packages(requirements):
    with (real_install.VENV / "installs").open("a") as installs:
        installs.write("+")
    print("downloading", flush=True)
    if "HOLD" in os.environ:
        open(os.environ["HOLD"]).readline()

real_install.install_packages = install_packages
real_install.main()
"""


def pinned() -> list[Requirement]:
    return [Requirement(line) for line in PINS.splitlines() if not line.lstrip().startswith("#")]


def test_the_pins_meet_every_dependency():
    extras = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras):
        pins = [pin for pin in pinned() if pin.name == canonicalize_name(wanted.name)]
        versions = [specifier.version for pin in pins for specifier in pin.specifier]
        assert versions, f"{wanted} has no pin: run scripts/pin"
        assert all(version in wanted.specifier for version in versions), f"{wanted}: run scripts/pin"


def test_the_pins_hold_no_dependency_that_was_dropped():
    extras = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
    wanted = {canonicalize_name(Requirement(line).name) for line in PROJECT["dependencies"] + extras}
    entries = PINS.replace("\n    #", " #").splitlines()
    direct = {entry.partition("==")[0] for entry in entries if "(pyproject.toml)" in entry}
    assert direct == wanted, "run scripts/pin"


def test_the_pins_are_exact_and_name_no_host():
    assert all([specifier.operator for specifier in pin.specifier] == ["=="] for pin in pinned())
    assert "://" not in PINS


def test_conda_installs_the_project_from_the_same_pins():
    python, *others = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert set(SpecifierSet(PROJECT["requires-python"])) <= set(Requirement(python).specifier)
    assert others == ["pip", {"pip": ["--requirement requirements.txt", "--editable ."]}]


@pytest.fixture
def checkout(tmp_path) -> Path:
    folder = tmp_path / "my checkout"
    (folder / "scripts").mkdir(parents=True)
    for name in ("scripts/run", "pyproject.toml", "requirements.txt"):
        shutil.copy(ROOT / name, folder / name)
    shutil.copy(ROOT / "scripts/install.py", folder / "scripts/real_install.py")
    (folder / "scripts/install.py").write_text(OFFLINE_INSTALLER)
    return folder


@pytest.fixture
def hold(tmp_path) -> str:
    os.mkfifo(tmp_path / "hold")
    return str(tmp_path / "hold")


def launch(checkout: Path, *command: str, **variables: str) -> subprocess.Popen:
    return subprocess.Popen(
        [checkout / "scripts/run", *command],
        cwd=checkout.parent,
        env=os.environ | {"PYTHON": sys.executable} | variables,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


def installs(checkout: Path) -> int:
    """Call scripts/run, and count the installs since .venv was last emptied."""
    output, errors = launch(checkout, "cat", str(checkout / ".venv/installs")).communicate()
    assert output, errors
    return len(output)


def wait_for(process: subprocess.Popen, words: str) -> None:
    assert any(words in line for line in process.stderr)


def test_the_command_keeps_its_folder_streams_and_exit_status(checkout):
    process = launch(checkout, "sh", "-c", 'pwd; command -v python; cat; echo "$0"; exit 7', "two words")
    output, _ = process.communicate("typed\n")
    assert output.splitlines() == [str(checkout.parent), f"{checkout}/.venv/bin/python", "typed", "two words"]
    assert process.returncode == 7


def test_an_interrupted_install_is_thrown_away_and_done_again(checkout, hold):
    process = launch(checkout, "true", HOLD=hold)
    wait_for(process, "downloading")
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    (checkout / ".venv/lib/half a package").touch()

    assert installs(checkout) == 1
    assert not (checkout / ".venv/lib/half a package").exists()


def test_two_calls_at_once_install_once(checkout, hold):
    first = launch(checkout, "true", HOLD=hold)
    wait_for(first, "downloading")
    second = launch(checkout, "cat", str(checkout / ".venv/installs"))
    try:
        wait_for(second, "waiting")
    finally:
        Path(hold).write_text("go on\n")
    first.communicate()
    assert (first.returncode, second.communicate()[0]) == (0, "+")


def test_new_pins_update_the_environment_and_a_move_rebuilds_it(checkout):
    assert [installs(checkout), installs(checkout)] == [1, 1]
    for count, name in enumerate(["requirements.txt", "pyproject.toml"], start=2):
        with (checkout / name).open("a") as file:
            file.write("# changed\n")
        assert installs(checkout) == count
    assert installs(checkout.rename(checkout.with_name("moved"))) == 1


def test_an_old_python_is_named_and_nothing_is_built(checkout, tmp_path):
    old = tmp_path / "python"
    old.write_text('#!/bin/sh\n[ "$1" = --version ] && echo Python 3.9.18\n')
    old.chmod(0o755)
    process = launch(checkout, "true", PYTHON=str(old))
    assert f"needs Python 3.11 or later, and {old} is Python 3.9.18" in process.communicate()[1]
    assert process.returncode == 1
    assert not (checkout / ".venv").exists()


def test_uv_is_given_the_index_that_pip_would_use(tmp_path, monkeypatch):
    listing = [
        ":env:.index-url='file:///mirror'",
        "download.find-links='/not/for/install'",
        "global.index-url='file:///overridden'",
        "install.find-links='\\n/wheels\\n/more'",
    ]
    python = tmp_path / "python"
    python.write_text("\n".join(["#!/bin/sh", "cat <<'END'", *listing, "END", ""]))
    python.chmod(0o755)
    monkeypatch.setattr(install, "PYTHON", python)
    variables = install.uv_variables(install.pip_settings())
    assert (variables["UV_INDEX_URL"], variables["UV_FIND_LINKS"]) == ("file:///mirror", "/wheels,/more")
