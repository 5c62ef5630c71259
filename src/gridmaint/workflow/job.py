"""What a Snakemake rule runs: `python -m gridmaint.workflow.job JOB ARGUMENT...`.

Each job imports only the step that it needs, because starting up is most of a small job's cost.
"""

import gc
import importlib
import json
import os
import resource
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from gridmaint.base.errors import GridmaintError
from gridmaint.settings.study import Study
from gridmaint.store.layout import Layout

# By job: its function within the package, then how to read each argument that follows the request.
JOBS: dict[str, tuple[str, tuple[Callable[[str], Any], ...]]] = {
    "compile": ("steps.prepare_case:compile_kernels", ()),
    "prepare_case": ("steps.prepare_case:run", (str,)),
    "list_candidates": ("steps.list_candidates:run", ()),
    "sample_chunk": ("steps.sample_chunk:run", (str, str, int, int)),
    "build_matrices": ("steps.build_matrices:run", (str, int)),
    "choose_plan": ("steps.choose_plan:run", (int,)),
    "credibility": ("steps.credibility:run", (int,)),
    "validate": ("steps.validate:run", ()),
    "firmness": ("steps.firmness:run", ()),
    "summarise": ("steps.publish:run", ()),
    "report": ("report.stamp:draw_report", (Path,)),
    "reproduce_ieee57": ("reproduction.experiments.ieee57:run_experiments", (Path,)),
    "reproduce_ieee300": ("reproduction.experiments.ieee300:run_experiments", (Path,)),
    "reproduction_report": ("reproduction.page:publish", (Path, Path, Path)),
}


def write_request(layout: Layout, settings: Study) -> str:
    given = settings.model_dump(mode="json", exclude_unset=True)
    return json.dumps([str(layout.folder), layout.sample_keys, layout.study_key, layout.chunk_size, given])


def _read_request(text: str) -> tuple[Layout, Study]:
    folder, sample_keys, study_key, chunk_size, given = json.loads(text)
    return Layout(Path(folder), tuple(sample_keys), study_key, chunk_size), Study.model_validate(given)


def main(job: str, *arguments: str) -> int:
    """Run a job. Standard output is its log; a message for the user also goes to standard error."""
    started = time.perf_counter()
    target, readers = JOBS[job]
    module, function = target.split(":")
    try:
        step = getattr(importlib.import_module(f"gridmaint.{module}"), function)
        request = _read_request(arguments[0]) if len(arguments) > len(readers) else ()
        own = arguments[len(arguments) - len(readers) :]
        step(*request, *(read(argument) for read, argument in zip(readers, own, strict=True)))
    except GridmaintError as error:
        # Standard error comes first: on a full disk the log cannot be written.
        print(f"gridmaint: {error}", file=sys.stderr)
        _log(f"{job} failed: {error}")
        return 1
    except KeyboardInterrupt:
        return 130
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )
    _log(f"{job} took {time.perf_counter() - started:.2f} s and at most {peak_mb:.0f} MB")
    return 0


def _log(line: str) -> None:
    with suppress(OSError):
        os.write(sys.stdout.fileno(), f"{line}\n".encode())


if __name__ == "__main__":
    # Imports make many objects and little garbage. Collecting among them, as they load and again at the
    # exit, would take a third of a small job's time.
    gc.set_threshold(200_000)
    status = main(*sys.argv[1:])
    gc.freeze()
    sys.exit(status)
