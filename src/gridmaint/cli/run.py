"""Running the workflow in any folder."""

import importlib.util
import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import ExitStack, chdir
from pathlib import Path

from gridmaint.base.errors import GridmaintError
from gridmaint.base.source import PACKAGE
from gridmaint.cli.lookup import config_to_run
from gridmaint.files.atomic import write_text
from gridmaint.report.terminal import describe_study
from gridmaint.settings.study import Config
from gridmaint.store.layout import short_hash
from gridmaint.store.study import open_study
from gridmaint.workflow.launch import BRIEF, PARENT
from gridmaint.workflow.resolved import RECORDS
from gridmaint.workflow.stopping import SIGNALS
from gridmaint.workflow.unfinished import read_unfinished, up_to_last_round


def run(
    case: str | None,
    config: Path | None,
    cores: str,
    slurm: bool,
    verbose: bool = False,
    snakemake_arguments: Sequence[str] = (),
) -> int:
    _check_flags(cores, slurm)
    return _run(config_to_run(case, config), cores, slurm, verbose, snakemake_arguments)


def finish(
    folder: str, cores: str, slurm: bool, verbose: bool, snakemake_arguments: Sequence[str] = ()
) -> int:
    _check_flags(cores, slurm)
    started_in, config = read_unfinished(Path(folder).expanduser())
    with chdir(started_in):
        return _run(up_to_last_round(config), cores, slurm, verbose, snakemake_arguments)


def _check_flags(cores: str, slurm: bool) -> None:
    if cores != "all" and not (cores.isdecimal() and int(cores) > 0):
        raise GridmaintError(f"--cores: {cores!r} is no number of cores. Give a whole number from 1, or all.")
    if slurm and importlib.util.find_spec("snakemake_executor_plugin_slurm") is None:
        raise GridmaintError(
            "--slurm needs Snakemake's Slurm plugin. Install gridmaint again with its `slurm` extra."
        )


def _run(settings: Config, cores: str, slurm: bool, verbose: bool, snakemake_arguments: Sequence[str]) -> int:
    checked = settings.model_dump(mode="json", exclude_unset=True)
    frozen = RECORDS / f"config-{short_hash(checked)}.json"
    write_text(frozen, json.dumps(checked))
    home = _workflow_home()
    command = [sys.executable, "-P", "-m", "gridmaint.workflow.launch"]
    command += ["--snakefile", str(home / "Snakefile"), "--configfile", str(frozen)]
    command += ["--profile", str(home / "profiles" / "slurm")] if slurm else []
    command += [] if slurm and cores == "all" else ["--cores", cores]
    reports = [
        Path(settings.results_dir).expanduser() / name / "report.html" for name in settings.names_to_run
    ]
    dates = [report.exists() and report.stat().st_mtime_ns for report in reports]
    status = _wait_for([*command, "--replace-workflow-config", *snakemake_arguments], verbose)
    if status == 0 and not snakemake_arguments and dates == [report.stat().st_mtime_ns for report in reports]:
        for report in reports:  # Snakemake had nothing to do, and so printed no answer
            print(f"\n{describe_study(open_study(report.parent))}")
    return status


def _wait_for(command: list[str], verbose: bool) -> int:
    """Pass on any signal to stop, and give Snakemake the time that it needs to cancel its jobs."""
    environment = os.environ | {PARENT: str(os.getpid())} | ({} if verbose else {BRIEF: "1"})
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, SIGNALS)  # it inherits this, until it is ready for them
    with ExitStack() as restore:
        try:
            child = subprocess.Popen(command, env=environment)
            for each in SIGNALS if threading.current_thread() is threading.main_thread() else ():
                earlier = signal.signal(each, lambda number, _: child.send_signal(number))
                restore.callback(signal.signal, each, earlier)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        status = child.wait()
    return status if status >= 0 else 128 - status


def _workflow_home() -> Path:
    """The folder of the Snakefile: inside the package when installed from a wheel, else the checkout."""
    packaged = PACKAGE / "_workflow"
    return packaged if (packaged / "Snakefile").exists() else PACKAGE.parents[1]
