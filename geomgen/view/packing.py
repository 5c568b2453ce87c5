"""Data for a page's script: JSON, with its arrays in one deflated block beside it."""

import base64
import json
import zlib
from typing import Any

import numpy as np

from geomgen.model import Floats


def packed(data: Any) -> str:
    """JSON that is safe inside a script element. `unpack` in viewer.js reads it."""
    block = bytearray()

    def place(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray):
            raise TypeError(f"{type(value).__name__} cannot go in a page")
        kind = "f4" if value.dtype.kind == "f" else {1: "i1", 2: "i2"}.get(value.itemsize, "i4")
        offset = len(block)
        block.extend(value.astype(f"<{kind}").tobytes())
        block.extend(bytes(-len(block) % 4))
        return {"$array": kind, "offset": offset, "length": value.size}

    text = json.dumps(data, default=place, separators=(",", ":"))
    arrays = base64.b64encode(zlib.compress(block, 1)).decode()
    return f'{{"data":{text},"arrays":"{arrays}"}}'.replace("<", "\\u003c")


def quantised(values: Floats, kind: type[np.int8 | np.int16] = np.int16) -> dict[str, Any]:
    """Whole numbers and their step. Finer than a screen shows, in a fraction of the room."""
    known = np.nan_to_num(values, posinf=0.0, neginf=0.0)
    step = float(np.abs(known).max(initial=0.0)) / np.iinfo(kind).max or 1.0
    known = np.where(np.isposinf(values), np.iinfo(kind).max * step, known)
    return {"step": step, "counts": np.round(known / step).astype(kind)}
