"""`python -m gridmaint.workflow.launch` is `snakemake`, after a look at its config files.

Snakemake reads those before the Snakefile, and ends in a traceback if one is missing or is not UTF-8.
"""

import gc
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from gridmaint.base.errors import GridmaintError, plain_errors


def check_config_files(arguments: Sequence[str]) -> None:
    for path in _config_files(arguments):
        import yaml

        from gridmaint.settings.config import read_config_file

        read_config_file(path)
        try:
            text = path.read_text(encoding="utf-8")
            yaml.safe_load(text.replace("\t", " ") if text.lstrip().startswith("{") else text)
        except (ValueError, yaml.YAMLError):
            raise GridmaintError(
                f"{path}: Snakemake reads only plain YAML or JSON, saved as UTF-8, with real dates and no "
                f"tabs. Save it so, or start the run with: gridmaint run --config {path}"
            ) from None


def _config_files(arguments: Sequence[str]) -> Iterator[Path]:
    is_listing = False
    for argument in arguments:
        if argument.startswith("-"):
            flag, _, value = argument.partition("=")
            is_listing = flag in ("--configfile", "--configfiles")
            if is_listing and value:
                yield Path(value)
                is_listing = False
        elif is_listing:
            yield Path(argument)


if __name__ == "__main__":
    gc.set_threshold(200_000)  # imports make many objects and little garbage
    with plain_errors():
        check_config_files(sys.argv[1:])
    from snakemake.cli import main

    sys.argv[0] = "snakemake"
    try:
        main()
    finally:
        gc.freeze()  # spares the collection at the exit
