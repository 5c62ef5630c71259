"""`python -m gridmaint.workflow.launch` is `snakemake`, after a look at its config files.

Snakemake reads those before the Snakefile, and ends in a traceback if one is missing or is not UTF-8.
"""

import gc
import logging
import os
import signal
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from gridmaint.base.errors import GridmaintError, plain_errors
from gridmaint.workflow.stopping import stop, when_orphaned

# The variables by which `gridmaint run` gives its process id, and asks for no output of Snakemake's.
PARENT, BRIEF = "GRIDMAINT_PARENT", "GRIDMAINT_BRIEF"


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


def find_a_cache() -> None:
    """Snakemake cannot start without a cache folder. Where the home has none, one here serves every job."""
    cache = Path(".snakemake", "cache").absolute()
    if not _can_write("XDG_CACHE_HOME", "~/.cache", "snakemake"):
        os.environ["XDG_CACHE_HOME"] = str(cache)
    if not _can_write("XDG_CONFIG_HOME", "~/.config", "matplotlib"):
        os.environ.setdefault("MPLCONFIGDIR", str(cache / "matplotlib"))


def _can_write(variable: str, default: str, name: str) -> bool:
    with suppress(OSError, RuntimeError):  # the second is for a user who has no home
        folder = Path(os.environ.get(variable) or default, name).expanduser()
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder):
            return True
    return False


def _launch() -> None:
    gc.set_threshold(200_000)  # imports make many objects and little garbage
    if parent := os.environ.pop(PARENT, None):
        when_orphaned(int(parent), lambda: os.kill(os.getpid(), signal.SIGTERM))
    with plain_errors():
        check_config_files(sys.argv[1:])
    find_a_cache()
    from snakemake import cli

    sys.argv[0] = "snakemake"
    if BRIEF in os.environ:  # two lines of its banner come before the Snakefile can filter them
        vars(cli)["print"] = _print_all_but_the_profile
        logging.getLogger("snakemake.logging").addFilter(
            lambda line: "Assuming unrestricted" not in str(line.msg)
        )
    cli.main()


def _print_all_but_the_profile(*texts: object, **options: Any) -> None:
    if not (texts and str(texts[0]).endswith("for setting default command line arguments.")):
        print(*texts, **options)


if __name__ == "__main__":
    try:
        stop.listen()
        _launch()
    finally:
        gc.freeze()  # spares the collection at the exit
        if stop.signal:
            with suppress(OSError):  # the terminal has gone
                if not stop.is_explained:
                    print("\nStopped. Run the same command again to go on.", file=sys.stderr)
                sys.stdout.flush()
            os._exit(128 + stop.signal)  # Snakemake's timers would hold it up
