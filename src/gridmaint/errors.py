"""The one exception that users are meant to see."""


class GridmaintError(Exception):
    """A fault that the user can mend. The message names the place and the fix, and needs no traceback."""
