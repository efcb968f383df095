"""Tables for the page, by column and compressed. `assets/unpack.js` reads them back."""

import base64
import gzip
import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

# The page shows up to three digits. Six keep its sums true to well within that.
_DIGITS = 6


def _column(values: pd.Series) -> Any:
    if pd.api.types.is_float_dtype(values):
        return [
            0 if v == 0 else float(f"{v:.{_DIGITS}g}") if math.isfinite(v) else None
            for v in values.tolist()
        ]
    if len(values) and isinstance(values.iat[0], np.ndarray):
        return [[] if entry is None else entry.tolist() for entry in values]
    if pd.api.types.is_numeric_dtype(values) or (len(values) and isinstance(values.iat[0], list)):
        return values.tolist()
    codes, distinct = pd.factorize(values)
    return {"distinct": distinct.tolist(), "codes": codes.tolist()}


def columns(frame: pd.DataFrame) -> dict[str, Any]:
    """A table as JSON values. Repeated text is stored once, and what is missing becomes null."""
    return {str(name): _column(frame[name]) for name in frame.columns}


def packed_element(element_id: str, tables: Mapping[str, pd.DataFrame]) -> str:
    """An element that holds `tables`. It costs the browser nothing until a script asks for it."""
    text = json.dumps(
        {name: columns(frame) for name, frame in tables.items()}, separators=(",", ":")
    )
    packed = base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode("ascii")
    return f'<script type="application/gzip" id="{element_id}">{packed}</script>'
