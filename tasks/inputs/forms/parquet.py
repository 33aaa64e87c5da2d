"""Parquet files, read a column at a time so that a large one is never held twice."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from tiebenefits.schemas.checks.sizes import MAX_READINGS
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.inputs.forms.sheet import Cells, Sheet, cell_text, check_shape


def read_parquet(content: Path | bytes, source: str) -> Sheet:
    with content.open("rb") if isinstance(content, Path) else io.BytesIO(content) as stream:
        try:
            file = pq.ParquetFile(stream)
            names, count = file.schema_arrow.names, file.metadata.num_rows
            check_shape(count, len(names), source, most_rows=MAX_READINGS)
            columns = [_cells(file.read([name], use_threads=False).column(0)) for name in names]
            if any(len(column) != count for column in columns):
                raise ValueError("its columns differ in length")
        except (pa.ArrowException, OSError, ValueError, OverflowError, LookupError) as error:
            raise InputError(Problem(f"is not a Parquet file, or is damaged ({error}).", source)) from None
    header = ["" if name.startswith("__index_level_") else cell_text(name) for name in names]
    return Sheet(source, header, columns, np.arange(count) + 2)


def _cells(column: pa.ChunkedArray) -> Cells:
    if pa.types.is_timestamp(column.type):
        return pd.DatetimeIndex(column.to_pandas())
    if pa.types.is_float32(column.type):
        column = column.cast(pa.string()).cast(pa.float64())  # so that 0.02 stays 0.02
    if pa.types.is_floating(column.type) or pa.types.is_integer(column.type):
        return np.array(column.cast(pa.float64(), safe=False).to_numpy(), dtype=float)
    cells = np.empty(len(column), dtype=object)
    for index, cell in enumerate(column.to_pylist()):
        cells[index] = "" if cell is None else " ".join(map(str, cell)) if isinstance(cell, list) else cell
    return cells
