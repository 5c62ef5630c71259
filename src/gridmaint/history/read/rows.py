"""A log repeats a few texts over many rows, so each is dealt with once."""

from collections.abc import Sequence

import numpy as np

from gridmaint.base.arrays import Ints
from gridmaint.files.reader import InputTable


def distinct_rows(table: InputTable, columns: Sequence[int]) -> tuple[list[tuple[str, ...]], Ints]:
    """The different combinations of texts in these columns, and each row's position in them."""
    texts, codes = zip(*(table.distinct(at) for at in columns), strict=True)
    combined = np.zeros(len(table), dtype=np.int64)
    for own, code in zip(texts, codes, strict=True):
        _, first, combined = np.unique(combined * len(own) + code, return_index=True, return_inverse=True)
    cells = ([own[at] for at in code[first].tolist()] for own, code in zip(texts, codes, strict=True))
    return list(zip(*cells, strict=True)), combined
