"""The one exception that users are meant to see."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


class GridmaintError(Exception):
    """A fault that the user can mend. The message names the place and the fix, and needs no traceback."""


@contextmanager
def plain_errors() -> Iterator[None]:
    """End the run with the message alone, where the caller would wrap it in a traceback."""
    try:
        yield
    except GridmaintError as error:
        print(f"gridmaint: {error}", file=sys.stderr)
        sys.exit(1)
