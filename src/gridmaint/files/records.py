"""Versioned JSON: the form of summary.json, and of what the steps tell each other."""

import json
from pathlib import Path
from typing import Self

from pydantic import BaseModel, ConfigDict

from gridmaint.base.errors import GridmaintError
from gridmaint.files.atomic import check_format_version, write_text

FORMAT_VERSION = 3


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class Record(Part):
    """A part that is a file of its own."""

    format_version: int = FORMAT_VERSION

    def write(self, path: Path) -> None:
        write_text(path, self.model_dump_json(indent=2) + "\n")

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            stored = json.loads(path.read_bytes())
            check_format_version(path, stored.get("format_version"), FORMAT_VERSION)
            return cls.model_validate(stored)
        except (OSError, ValueError, AttributeError) as error:
            raise GridmaintError(
                f"{path}: is damaged or missing. Delete it and run the study again."
            ) from error
