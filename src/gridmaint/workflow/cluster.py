"""What must hold before jobs go to a cluster."""

import shlex
import shutil
import sys

from gridmaint.base.errors import GridmaintError


def check_can_submit(executor: str) -> None:
    """Say once what would otherwise fail every job, and each of its retries."""
    if executor != "slurm":
        return
    if shutil.which("sbatch") is None:
        raise GridmaintError("sbatch is not on PATH. Start the run on a login node of the Slurm cluster.")
    if " " in sys.executable:
        raise GridmaintError(
            f"Snakemake cannot start Slurm jobs from {sys.executable}, as that path has a space. Link to it "
            f"with `ln -s {shlex.quote(sys.prefix)} ~/gridmaint-env`, then start the run with "
            "`~/gridmaint-env/bin/python -m snakemake` or `-m gridmaint`."
        )
