"""Tables to validated Parquet and back, in memory, so that a worker needs no access to the store."""

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pandera.pandas import DataFrameSchema

FORMAT = 1


def encode_table(frame: pd.DataFrame, schema: DataFrameSchema) -> bytes:
    """Validate a table and encode it, without its index."""
    checked = schema.validate(frame.reset_index(drop=True), inplace=True)
    table = pa.Table.from_pandas(checked, preserve_index=False, nthreads=1)
    table = table.replace_schema_metadata({**table.schema.metadata, b"tiebenefits.format": b"%d" % FORMAT})
    # Dictionaries of numbers cost time and save nothing.
    repeating = [field.name for field in table.schema if not pa.types.is_primitive(field.type)]
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd", use_dictionary=repeating, write_statistics=False)
    return sink.getvalue().to_pybytes()


def decode_table(content: bytes) -> pd.DataFrame:
    return pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False).to_pandas(use_threads=False)
