"""The content-addressed store of Parquet artifacts. Nothing here imports Prefect."""

from tiebenefits.tasks.store.artifact import Artifact, DamagedArtifactError, StoredTable
from tiebenefits.tasks.store.hashing import digest, table_digest
from tiebenefits.tasks.store.parquet import decode_table, encode_table
from tiebenefits.tasks.store.store import Computed, Output, Schemas, Store

__all__ = [
    "Artifact",
    "Computed",
    "DamagedArtifactError",
    "Output",
    "Schemas",
    "Store",
    "StoredTable",
    "decode_table",
    "digest",
    "encode_table",
    "table_digest",
]
