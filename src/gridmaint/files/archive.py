"""Frozen dataclasses of arrays as .npz files: the arrays as they are, the rest as JSON, and no pickle."""

import dataclasses
import json
import zipfile
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from gridmaint.base.errors import GridmaintError
from gridmaint.files.atomic import atomic_path, check_format_version

FORMAT_VERSION = 2  # it only adds fields, whose defaults mean what format 1 did
Record = TypeVar("Record")


def save(path: Path, record: Any) -> None:
    arrays: dict[str, Any] = {}
    header = json.dumps({"format_version": FORMAT_VERSION, "record": _encode(record, "record", arrays)})
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        np.savez(file, header=np.frombuffer(header.encode(), dtype=np.uint8), **arrays)


def load(path: Path, kind: type[Record]) -> Record:
    try:
        with path.open("rb") as file, np.load(file) as arrays:
            header = json.loads(arrays["header"].tobytes())
            check_format_version(path, header.get("format_version"), FORMAT_VERSION)
            return _decode(header["record"], kind, arrays)
    except (OSError, EOFError, KeyError, ValueError, NotImplementedError, zipfile.BadZipFile) as error:
        raise GridmaintError(f"{path}: is damaged or missing. Delete it and run the study again.") from error


def _encode(value: Any, name: str, arrays: dict[str, Any]) -> Any:
    if isinstance(value, np.ndarray):
        arrays[name] = value
        return {"array": name}
    if _is_record(type(value)):
        return {
            field: _encode(getattr(value, field), f"{name}.{field}", arrays)
            for field in get_type_hints(type(value))
        }
    if isinstance(value, tuple):
        return [_encode(item, f"{name}.{place}", arrays) for place, item in enumerate(value)]
    if isinstance(value, np.generic):
        return value.item()
    return sorted(value) if isinstance(value, frozenset) else value


def _decode(stored: Any, kind: Any, arrays: Any) -> Any:
    if stored is None:
        return None
    if get_origin(kind) in (UnionType, Union):
        kind = next(option for option in get_args(kind) if option is not NoneType)
    if _is_record(kind):
        hints = get_type_hints(kind)
        return kind(**{field: _decode(value, hints[field], arrays) for field, value in stored.items()})
    if isinstance(stored, list):
        return get_origin(kind)(_decode(item, get_args(kind)[0], arrays) for item in stored)
    return arrays[stored["array"]] if isinstance(stored, dict) and get_origin(kind) is not dict else stored


def _is_record(kind: Any) -> bool:
    return dataclasses.is_dataclass(kind) or hasattr(kind, "_fields")
