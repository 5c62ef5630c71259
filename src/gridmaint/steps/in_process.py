"""A whole study in one process: the jobs that Snakemake would run, one after another."""

from functools import cached_property
from pathlib import Path

from gridmaint.analysis.rounds import Verdict
from gridmaint.inputs.named import named_files
from gridmaint.inputs.read import Inputs, read_inputs
from gridmaint.settings.study import Study
from gridmaint.steps.keys import layout_of
from gridmaint.steps.order import Job, Order, Results, run_job
from gridmaint.store.layout import Layout
from gridmaint.store.lock import locked
from gridmaint.store.receipt import withdraw_false_receipts


def run_procedure(settings: Study, folder: Path, results: Results = "summary") -> None:
    """Write the study's results to `folder`, reusing the files that are already there."""
    files, inputs = named_files(settings), read_inputs(settings)
    # A file that was saved meanwhile may have the hash of other content than was read.
    maker = Maker(layout_of(inputs, folder), settings, inputs if named_files(settings) == files else None)
    with locked(folder):
        withdraw_false_receipts(maker.layout)
        maker.make(maker.order.publish(results))


class Maker:
    """Runs a job whose file is missing or older than one that it reads, and first the jobs behind those."""

    def __init__(self, layout: Layout, settings: Study, inputs: Inputs | None = None) -> None:
        self.layout, self._settings, self._inputs = layout, settings, inputs
        self._made: set[Path] = set()

    @cached_property
    def order(self) -> Order:
        return Order(self.layout, self._settings, lambda job: Verdict.read(self.make(job)))

    def make(self, job: Job) -> Path:
        if job.writes not in self._made:
            newest = max((self.make(each).stat().st_mtime_ns for each in job.reads()), default=0)
            if not job.writes.exists() or (not job.is_settled and job.writes.stat().st_mtime_ns < newest):
                run_job(job.rule, job.writes, self.layout, self._settings, *job.arguments_with(self._inputs))
            self._made.add(job.writes)
        return job.writes
