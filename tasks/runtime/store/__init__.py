"""The content-addressed store of Parquet artifacts. Nothing here imports Prefect."""

from tiebenefits.tasks.runtime.store.artifact import Artifact, DamagedArtifactError
from tiebenefits.tasks.runtime.store.hashing import digest, input_digest, table_digest
from tiebenefits.tasks.runtime.store.parquet import decode_table, encode_table
from tiebenefits.tasks.runtime.store.store import Computed, Output, Schemas, Store, cache_key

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
