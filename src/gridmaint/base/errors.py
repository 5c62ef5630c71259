"""The one exception that users are meant to see, and keeping tracebacks from them."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager


class GridmaintError(Exception):
    """A fault that the user can mend. The message names the place and the fix, and needs no traceback."""


@contextmanager
def blaming(place: str) -> Iterator[None]:
    """Put the name of a setting, a flag or a file in front of any message."""
    try:
        yield
    except GridmaintError as error:
        raise GridmaintError(f"{place}: {error}") from error.__cause__


def tolerate_any_locale() -> None:
    """Escape what the terminal's encoding lacks, such as a name in another alphabet, and go on."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


@contextmanager
def plain_errors() -> Iterator[None]:
    """End the run with the message alone, where the caller would wrap it in a traceback."""
    try:
        yield
    except GridmaintError as error:
        print(f"gridmaint: {error}", file=sys.stderr)
        sys.exit(1)
