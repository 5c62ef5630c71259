"""Octave's text format, which its `save`, and so MATPOWER's `savecase`, writes even to a `.mat` file.

Each value is a block: `# name:` and `# type:`, more `# key: value` lines, then its data. The blocks of a
struct's fields, and of a cell array's cells, follow its own.
"""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

_MARK = re.compile(r"^[#%] name: ", re.MULTILINE)
_SETTING = re.compile(r"^[#%] (\w+): (.*)\n?", re.MULTILINE)
_NUMBERS = re.compile(r"(float |u?int\d+ |bool )?(scalar|matrix)|bool|null_matrix")


def is_octave_text(data: bytes) -> bool:
    return bool(re.search(rb"^[#%] name: \w+\s+[#%] type: ", data[:2000], re.MULTILINE))


def read_variables(text: str) -> dict[str, Any]:
    """Structs become dicts, and a value of a type that no case needs is None. Faults raise ValueError."""
    blocks = iter(_MARK.split(text)[1:])
    return dict(_variable(block, blocks) for block in blocks)


def _variable(block: str, blocks: Iterator[str]) -> tuple[str, Any]:
    name, _, rest = block.partition("\n")
    settings = dict(_SETTING.findall(rest))
    data = _SETTING.sub("", rest)
    kind = settings.get("type", "").removeprefix("global ").strip()
    shape = [int(settings[key]) for key in ("rows", "columns") if key in settings]

    def children(count: int) -> list[tuple[str, Any]]:
        found = [_variable(child, blocks) for _, child in zip(range(count), blocks, strict=False)]
        if len(found) < count:
            raise ValueError(f"`{name}` is cut short")
        return found

    value: Any = None
    if kind == "cell":
        shape = shape or [int(size) for size in data.split()]
        cells = np.fromiter((cell for _, cell in children(math.prod(shape))), object)
        value = cells.reshape(shape, order="F")
    elif kind.endswith("string"):
        rows = data.split("\n")[: int(settings.get("elements", 1))]
        value = rows if len(rows) > 1 else "".join(rows)
    elif _NUMBERS.fullmatch(kind):
        numbers = np.array(data.replace("NA", "NaN").split(), float)
        if "ndims" in settings:  # the sizes come first, and then the columns
            count = int(settings["ndims"])
            value = numbers[count:].reshape(numbers[:count].astype(int), order="F")
        else:
            value = numbers.reshape(shape)
    elif "length" in settings:  # a struct, an object, or a function with the values that it captured
        value = dict(children(int(settings["length"])))
    return name.strip(), value
