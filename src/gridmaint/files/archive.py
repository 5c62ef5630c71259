"""Frozen dataclasses of arrays as .npz files: the arrays as they are, the rest as JSON, and no pickle.

A class whose fields have changed since an earlier format says how in a static method
`migrated(fields)`. It gets the stored fields as nested dicts and lists, and returns today's.
"""

import dataclasses
import json
import zipfile
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from gridmaint.base.errors import GridmaintError
from gridmaint.files.atomic import atomic_path, check_format_version

FORMAT_VERSION = 3
CLASS = "class"  # the key that tells subclasses and the members of a union apart; no field can have this name
Stored = TypeVar("Stored")


def save(path: Path, record: Any) -> None:
    arrays: dict[str, Any] = {}
    header = json.dumps({"format_version": FORMAT_VERSION, "record": _encode(record, "record", arrays)})
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        np.savez(file, header=np.frombuffer(header.encode(), dtype=np.uint8), **arrays)


def load(path: Path, kind: type[Stored]) -> Stored:
    try:
        with path.open("rb") as file, np.load(file) as arrays:
            header = json.loads(
                arrays["header"].tobytes(),
                object_hook=lambda fields: arrays[fields["array"]] if [*fields] == ["array"] else fields,
            )
        check_format_version(path, header.get("format_version"), FORMAT_VERSION)
        return _decode(header["record"], kind, is_older=header["format_version"] < FORMAT_VERSION)
    except (OSError, EOFError, KeyError, ValueError, NotImplementedError, zipfile.BadZipFile) as error:
        raise GridmaintError(f"{path}: is damaged or missing. Delete it and run the study again.") from error


def _encode(value: Any, name: str, arrays: dict[str, Any]) -> Any:
    if isinstance(value, np.ndarray):
        arrays[name] = value
        return {"array": name}
    if _is_record(type(value)):
        return {CLASS: type(value).__name__} | {
            field: _encode(getattr(value, field), f"{name}.{field}", arrays)
            for field in get_type_hints(type(value))
        }
    if isinstance(value, tuple):
        return [_encode(item, f"{name}.{place}", arrays) for place, item in enumerate(value)]
    if isinstance(value, np.generic):
        return value.item()
    return sorted(value) if isinstance(value, frozenset) else value


def _decode(stored: Any, kind: Any, is_older: bool) -> Any:
    """What a migration has already built passes through."""
    if not isinstance(stored, dict | list):
        return stored
    if get_origin(kind) in (UnionType, Union):
        options = [option for option in get_args(kind) if option is not NoneType]
        name = stored.get(CLASS) if isinstance(stored, dict) else None
        kind = next((option for option in options if option.__name__ == name), options[0])
    if isinstance(stored, list):
        return get_origin(kind)(_decode(item, get_args(kind)[0], is_older) for item in stored)
    if not _is_record(kind):
        return stored
    fields = kind.migrated(stored) if is_older and hasattr(kind, "migrated") else stored
    kind = next((each for each in _family(kind) if each.__name__ == fields.get(CLASS)), kind)
    hints = get_type_hints(kind)
    return kind(**{name: _decode(fields[name], hints[name], is_older) for name in fields if name != CLASS})


def _family(kind: Any) -> list[Any]:
    return [kind, *(each for child in kind.__subclasses__() for each in _family(child))]


def _is_record(kind: Any) -> bool:
    return dataclasses.is_dataclass(kind) or hasattr(kind, "_fields")
