"""Running the workflow in any folder."""

import importlib.util
import json
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from gridmaint.base.errors import GridmaintError
from gridmaint.base.source import PACKAGE
from gridmaint.cli.lookup import config_to_run
from gridmaint.files.atomic import write_text
from gridmaint.report.terminal import describe_study
from gridmaint.store.layout import short_hash
from gridmaint.store.study import open_study
from gridmaint.workflow.resolved import RECORDS


def run(
    case: str | None, config: Path | None, cores: str, slurm: bool, snakemake_arguments: Sequence[str] = ()
) -> int:
    if cores != "all" and not (cores.isdecimal() and int(cores) > 0):
        raise GridmaintError(f"--cores: {cores!r} is no number of cores. Give a whole number from 1, or all.")
    if slurm and importlib.util.find_spec("snakemake_executor_plugin_slurm") is None:
        raise GridmaintError(
            "--slurm needs Snakemake's Slurm plugin. Install gridmaint again with its `slurm` extra."
        )
    settings = config_to_run(case, config)
    checked = settings.model_dump(mode="json", exclude_unset=True)
    frozen = RECORDS / f"config-{short_hash(checked)}.json"
    write_text(frozen, json.dumps(checked))
    home = _workflow_home()
    command = [
        sys.executable,
        "-P",
        "-m",
        "gridmaint.workflow.launch",
        "--snakefile",
        str(home / "Snakefile"),
        "--configfile",
        str(frozen),
    ]
    command += ["--profile", str(home / "profiles" / "slurm")] if slurm else []
    command += [] if slurm and cores == "all" else ["--cores", cores]
    reports = [
        Path(settings.results_dir).expanduser() / name / "report.html" for name in settings.names_to_run
    ]
    dates = [report.exists() and report.stat().st_mtime_ns for report in reports]
    status = subprocess.run(
        [*command, "--replace-workflow-config", *snakemake_arguments], check=False
    ).returncode
    if status == 0 and not snakemake_arguments and dates == [report.stat().st_mtime_ns for report in reports]:
        for report in reports:  # Snakemake had nothing to do, and so printed no answer
            print(f"\n{describe_study(open_study(report.parent))}")
    return status


def _workflow_home() -> Path:
    """The folder of the Snakefile: inside the package when installed from a wheel, else the checkout."""
    packaged = PACKAGE / "_workflow"
    return packaged if (packaged / "Snakefile").exists() else PACKAGE.parents[1]
