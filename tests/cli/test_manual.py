"""The manual's commands and code do what it shows, and it lists every setting."""

import re
import shlex
import shutil
import subprocess
import sys
from typing import get_args

from pydantic import BaseModel

from gridmaint import open_study
from gridmaint.settings.study import Config
from tests.workflow.project import ROOT


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def test_the_walkthrough_leads_to_a_budgeted_plan(tmp_path):
    folder = shutil.copytree(ROOT / "examples" / "valley", tmp_path / "my valley")
    for block in blocks("walkthrough.md", "console"):
        command, *shown = block.splitlines()
        words = shlex.split(command.removeprefix("$ "))
        done = subprocess.run([sys.executable, "-m", *words], cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert [line for line in shown if line not in done.stdout] == []
    study = open_study(folder / "results" / "valley")
    assert sum(line.cost for line in study.summary.maintained) <= 150_000
    assert study.evaluate(["Town bank:replace"]).reduction.mean < study.summary.holdout.reduction.mean


def test_the_python_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (example,) = blocks("commands.md", "python")
    exec(example)
    assert capsys.readouterr().out.count("±") == 2


def setting_names(model):
    for name, field in model.model_fields.items():
        yield name
        for section in (field.annotation, *get_args(field.annotation)):
            if isinstance(section, type) and issubclass(section, BaseModel):
                yield from setting_names(section)


def test_every_setting_is_in_the_manual():
    page = (ROOT / "docs" / "settings.md").read_text()
    assert [name for name in setting_names(Config) if not re.search(rf"[`.]{name}[`.]", page)] == []


def test_links_between_pages_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [
        page.parent / link for page in pages for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    ]
    assert [link for link in links if not link.exists()] == []
