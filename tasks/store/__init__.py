"""The content-addressed store of Parquet artifacts. Nothing here imports Prefect."""

from tiebenefits.tasks.store.hashing import digest, table_digest

__all__ = ["digest", "table_digest"]
