"""A user's folder, in which the real Snakefile is run."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

from gridmaint import run_study
from tests.reference import DATA
from tests.studies import assert_same_figures, figures, merged, six_bus

ROOT = Path(__file__).parents[2]
# 4,000 draws fall short of this error, and one chunk of 15,625 is enough.
STUDY = six_bus(case="six bus.m", credibility={"initial_samples": 4000, "error": 0.2})
SUMMARY = "my results/mine/summary.json"


class Project:
    def __init__(self, folder):
        self.folder, self.results = folder, folder / "my results" / "mine"
        self.environment, self.snakefile = dict(os.environ), ROOT / "Snakefile"

    @classmethod
    def create(cls, folder):
        folder.mkdir()
        shutil.copy(DATA / "six_bus.m", folder / "six bus.m")
        project = cls(folder)
        project.configure()
        return project

    def configure(self, others=None, **changes):
        config = {"results_dir": "my results", "studies": {"mine": merged(STUDY, changes), **(others or {})}}
        (self.folder / "config.yaml").write_text(yaml.safe_dump(config))

    def command(self, *arguments, cores=1):
        return [
            sys.executable,
            "-m",
            "gridmaint.workflow.launch",
            *arguments,
            "--snakefile",
            self.snakefile,
            "--cores",
            str(cores),
        ]

    def gridmaint(self, *arguments, **options):
        """Start the command, in a process group of its own."""
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        command = [sys.executable, "-m", "gridmaint", *arguments]
        return subprocess.Popen(
            command, cwd=self.folder, env=self.environment, start_new_session=True, **pipes | options
        )

    def snakemake(self, *arguments, cores=1, succeeds=True, **options):
        """Run, and return all that was printed."""
        done = subprocess.run(
            self.command(*arguments, cores=cores),
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            **options,
        )
        assert (done.returncode == 0) == succeeds, done.stdout
        assert "Traceback" not in done.stdout, done.stdout
        return done.stdout

    def rules_run(self, *arguments, **options):
        """Run, and return the rule of each job that finished."""
        return re.findall(r"Finished jobid: \d+ \(Rule: (\w+)\)", self.snakemake(*arguments, **options))

    def assert_as_if_fresh(self, **changes):
        """The results are those of the present settings in an empty folder, run in-process."""
        settings = merged(
            yaml.safe_load((self.folder / "config.yaml").read_text())["studies"]["mine"], changes
        )
        settings |= {key: self.folder / settings[key] for key in ("case", "assets") if key in settings}
        with tempfile.TemporaryDirectory() as fresh:
            run_study(settings, fresh, report=False)
            assert_same_figures(figures(self.results), figures(Path(fresh)))
