"""Tables for the page, by column and compressed. `assets/unpack.js` reads them back."""

import base64
import gzip
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from plantrisk.plant.arrays import Floats

# The page shows up to three digits. Six keep its sums true to well within that.
_DIGITS = 6
# Long tables fill the page, so but for their lengths they keep four.
_LONG_ROWS, _LONG_DIGITS = 5_000, 4
# Anything smaller is taken as this, which is not zero.
_LEAST = 1e-290


def _floats(values: Floats, kept: int) -> dict[str, list[int]]:
    """Whole digits and powers of ten, which are far quicker to print than floats.

    Zero digits with a power of 1 stand for a missing value.
    """
    known = np.isfinite(values)
    size = np.maximum(np.abs(np.where(known & (values != 0), values, 1.0)), _LEAST)
    powers = np.floor(np.log10(size)) - (kept - 1)
    digits = np.where(known, np.sign(values) * np.rint(size / 10**powers), 0)
    powers = np.where(digits != 0, powers, ~known)
    return {"digits": digits.astype(int).tolist(), "powers": powers.astype(int).tolist()}


def _column(values: pd.Series) -> Any:
    if pd.api.types.is_float_dtype(values.dtype):
        brief = len(values) > _LONG_ROWS and not str(values.name).endswith("_m")
        floats = values.to_numpy(dtype=np.float64, na_value=np.nan)
        return _floats(floats, _LONG_DIGITS if brief else _DIGITS)
    first = values.array[0] if len(values) else None
    if isinstance(first, np.ndarray):
        return [[] if entry is None else entry.tolist() for entry in values]
    if pd.api.types.is_numeric_dtype(values.dtype) or isinstance(first, list):
        return values.tolist()
    codes, distinct = pd.factorize(values.array)
    return {"distinct": distinct.tolist(), "codes": codes.tolist()}


def columns(frame: pd.DataFrame) -> dict[str, Any]:
    """A table as JSON values. Repeated text is stored once, and what is missing becomes null."""
    return {str(name): _column(values) for name, values in frame.items()}


def packed_element(element_id: str, tables: Mapping[str, pd.DataFrame]) -> str:
    """An element that holds `tables`. It costs the browser nothing until a script asks for it."""
    text = json.dumps(
        {name: columns(frame) for name, frame in tables.items()}, separators=(",", ":")
    )
    packed = base64.b64encode(gzip.compress(text.encode(), 4, mtime=0)).decode("ascii")
    return f'<script type="application/gzip" id="{element_id}">{packed}</script>'
