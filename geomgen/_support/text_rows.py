"""Writes arrays as lines of text, quickly and in chunks."""

from typing import TextIO

import numpy as np
from numpy.typing import ArrayLike

_VALUES_AT_ONCE = 1 << 16


def write_rows(file: TextIO, row_format: str, *columns: ArrayLike) -> None:
    """Write `row_format % row` for each row: `write_rows(f, "%d,%g,%g,%g\\n", numbers, xyz)`.

    Each of `columns` is (row,) or (row, k), and they stand side by side. The format holds its own
    line ends, and may span lines. Never build it from users' text, in which "%" may stand.
    """
    arrays = [np.asarray(column) for column in columns]
    tables = [array[:, None] if array.ndim == 1 else array for array in arrays]
    if len({len(table) for table in tables}) != 1:
        raise ValueError("The columns differ in length.")
    fields = [field for table in tables for field in table.T]
    step = max(1, _VALUES_AT_ONCE // len(fields))
    for start in range(0, len(tables[0]), step):
        count = min(step, len(tables[0]) - start)
        values: list[object] = [None] * (count * len(fields))
        for place, field in enumerate(fields):
            values[place :: len(fields)] = field[start : start + count].tolist()
        file.write(row_format * count % tuple(values))
