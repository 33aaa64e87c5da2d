"""The content-addressed store of Parquet artifacts. Nothing here imports Prefect, so workers may use it."""

from tiebenefits.tasks.runtime.store.artifact import Artifact, DamagedArtifactError, tables_of
from tiebenefits.tasks.runtime.store.hashing import Unkeyed, digest, is_keyed
from tiebenefits.tasks.runtime.store.parquet import decode_table, encode_table
from tiebenefits.tasks.runtime.store.store import Output, Schemas, Store

__all__ = [
    "Artifact", "DamagedArtifactError", "Output", "Schemas", "Store", "Unkeyed", "decode_table", "digest",
    "encode_table", "is_keyed", "tables_of",
]  # fmt: skip
