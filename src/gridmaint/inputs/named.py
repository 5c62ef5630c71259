"""The files that a study's settings could name, found without reading any as a table or a grid."""

from collections.abc import Iterator
from contextlib import suppress

from gridmaint.base.errors import GridmaintError
from gridmaint.files.atomic import file_hash
from gridmaint.files.sheet_path import split_sheet
from gridmaint.grid.sources import case_files
from gridmaint.settings.study import Study


def named_files(settings: Study) -> dict[str, str]:
    """The hash of each."""
    files = {}
    for text in _texts(settings.model_dump(mode="json", exclude_unset=True)):
        with suppress(OSError, ValueError):
            if (path := split_sheet(text)[0]).is_file():
                files[text] = file_hash(path)
    with suppress(OSError, ValueError, GridmaintError):  # a case may be a folder, or several files
        files |= {str(path): file_hash(path) for path in case_files(settings.case)} if settings.case else {}
    return files


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _texts(each)
