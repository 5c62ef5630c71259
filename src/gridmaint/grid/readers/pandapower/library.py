"""Calling pandapower, which is an optional extra."""

import logging
import shlex
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

from gridmaint.base.errors import GridmaintError


def require(what: str, *packages: str) -> None:
    for package in packages:
        try:
            import_module(package)
        except ImportError as error:
            raise GridmaintError(
                f"is {what}, and {package} is not installed. "
                f"Install it with: {shlex.quote(sys.executable)} -m pip install {' '.join(packages)}"
            ) from error


@contextmanager
def quietly(task: str, fix: str) -> Iterator[None]:
    """Keep its advice to programmers off the screen, and give its errors as ours."""
    disabled = logging.root.manager.disable
    logging.disable()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except GridmaintError:
        raise
    except Exception as error:  # it raises anything from UserWarning to KeyError for faulty data
        raise GridmaintError(f"pandapower cannot {task} ({type(error).__name__}: {error}). {fix}") from error
    finally:
        logging.disable(disabled)
