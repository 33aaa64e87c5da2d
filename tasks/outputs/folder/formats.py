"""JSON, CSV and Parquet, as results use them."""

import csv
import io
import json
import math
from collections.abc import Mapping
from dataclasses import asdict, is_dataclass
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from tiebenefits.tasks.inputs.formula_guard import guarded
from tiebenefits.tasks.outputs.folder.result import RESULT_FORMAT
from tiebenefits.tasks.outputs.report.formatting import is_blank

FORMAT_KEY = b"tiebenefits.format"
_LEADING_KEYS = ("format", "kind", "name", "note", "study_area")


def plain(value: Any, key: str = "") -> Any:
    """`value` in JSON's own types, with keys in a fixed order and null for what is not finite."""
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return dict(sorted(((str(name), plain(item, str(name))) for name, item in value.items()), key=_key_order))
    if isinstance(value, list | tuple):
        return [plain(item, key) for item in value]
    if isinstance(value, float):
        return _rounded(value, key)
    return None if is_blank(value) else value if isinstance(value, str | int) else str(value)


def _key_order(item: tuple[str, Any]) -> tuple[int, bool, str]:
    key, value = item
    return _LEADING_KEYS.index(key) if key in _LEADING_KEYS else len(_LEADING_KEYS), isinstance(value, dict | list), key


def _rounded(value: float, key: str) -> float | None:
    """Twelve figures hide the order in which sums were taken. A difference of MW can also be noise about zero."""
    if not math.isfinite(value):
        return None
    return 0.0 if value == 0 or (key.endswith("_mw") and abs(value) < 1e-9) else float(f"{value:.12g}")


def json_bytes(content: Mapping[str, Any]) -> bytes:
    return (json.dumps(plain(content), indent=2, allow_nan=False) + "\n").encode()


def parquet_bytes(frame: pd.DataFrame) -> bytes:
    table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
    stamped = table.replace_schema_metadata({**table.schema.metadata, FORMAT_KEY: str(RESULT_FORMAT)})
    buffer = io.BytesIO()
    pq.write_table(stamped, buffer)
    return buffer.getvalue()


def parquet_frame(content: bytes) -> pd.DataFrame:
    return pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False).to_pandas()


def column_values(values: pd.Series) -> list[Any]:
    """A column as Python values, with None for blanks. Times with a zone become text, which Excel cannot shift."""
    if values.dtype.kind == "M":
        present = values.dropna()
        if values.dt.tz is None and (present == present.dt.normalize()).all():
            return values.to_numpy().astype("datetime64[D]").tolist()
        return [
            None if time is pd.NaT else time.isoformat() if time.tzinfo else time.to_pydatetime() for time in values
        ]
    return [None if missing else value for value, missing in zip(values.tolist(), values.isna().tolist(), strict=True)]


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """With the byte-order mark that tells Excel it is UTF-8."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(_csv_cell(str(name)) for name in frame.columns)
    writer.writerows(zip(*(map(_csv_cell, column_values(values)) for _, values in frame.items()), strict=True))
    return buffer.getvalue().encode("utf-8-sig")


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        return guarded(value)
    if isinstance(value, float):
        return f"{value + 0.0:.15g}"
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return value.isoformat(" ") if isinstance(value, datetime) else value
