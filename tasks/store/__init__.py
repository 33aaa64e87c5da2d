"""The content-addressed store of Parquet artifacts. Nothing here imports Prefect."""

from tiebenefits.tasks.store.artifact import Artifact, DamagedArtifactError
from tiebenefits.tasks.store.hashing import digest, input_digest, table_digest
from tiebenefits.tasks.store.parquet import decode_table, encode_table
from tiebenefits.tasks.store.store import Computed, Output, Schemas, Store, cache_key

__all__ = [
    "Artifact",
    "Computed",
    "DamagedArtifactError",
    "Output",
    "Schemas",
    "Store",
    "cache_key",
    "decode_table",
    "digest",
    "encode_table",
    "input_digest",
    "table_digest",
]
