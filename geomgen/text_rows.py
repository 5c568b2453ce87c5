"""Arrays as lines of text, written fast and a piece at a time."""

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
    step = max(1, _VALUES_AT_ONCE // sum(table.shape[1] for table in tables))
    for start in range(0, len(tables[0]), step):
        rows = np.hstack([table[start : start + step].astype(object) for table in tables])
        file.write(row_format * len(rows) % tuple(rows.ravel().tolist()))
