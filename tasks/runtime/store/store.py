"""The store on disk.

    tables/HASH.parquet     a table, named by its content
    records/KEY.json        the artifact for a cache key, written after its tables; its time is its last use
    families/FAMILY/KEY     marks the artifacts that may stand in for one another
    studies/STUDY.json      the inputs of a study's last run

A file is complete before it gets its name and is checked when it is read, so runs share the store with no lock.
"""

import contextlib
import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from tiebenefits.tasks.runtime.code_version import code_version
from tiebenefits.tasks.runtime.files import write_atomically
from tiebenefits.tasks.runtime.home import home
from tiebenefits.tasks.runtime.store.artifact import Artifact, DamagedArtifactError, StoredTable
from tiebenefits.tasks.runtime.store.hashing import digest
from tiebenefits.tasks.runtime.store.parquet import FORMAT, Schema, encode_table

# A frame, the bytes from `encode_table`, or `artifact.files[name]` to share a table that is stored already.
Table: TypeAlias = pd.DataFrame | bytes | StoredTable
Tables = Mapping[str, Table] | Iterable[tuple[str, Table]]
# By table name, or by a pattern such as "block-*". A function is called only if there is something to validate.
Schemas = Mapping[str, Schema] | Callable[[], Mapping[str, Schema]]


class Output(NamedTuple):
    """Tables and plain values. `values` is read after the last table, so a generator of tables may fill it in."""

    tables: Tables
    values: Mapping[str, Any]


# A generator of (name, table) gives its values with `return`.
Computed = Output | Mapping[str, Table] | Iterator[tuple[str, Table]]


def cache_key(stage: str, digests: Mapping[str, str]) -> str:
    """From the digest of each of a task's inputs."""
    return digest(stage, digests, code_version())


class Store:
    def __init__(self, root: Path | None = None) -> None:
        self.root = root or home() / "store" / f"v{FORMAT}"
        self.tables = self.root / "tables"
        self.records = self.root / "records"
        self.families = self.root / "families"
        self.studies = self.root / "studies"

    def find(self, key: str) -> Artifact | None:
        """The artifact for a cache key, unless any part of it is missing or damaged."""
        artifact = self.recorded(key)
        if artifact is None or not all(file.looks_sound(self.tables) for file in artifact.files.values()):
            return None
        with contextlib.suppress(OSError):
            self.record_path(key).touch()
        return artifact

    def recorded(self, key: str) -> Artifact | None:
        """The artifact for a cache key, with its tables unchecked."""
        try:
            record = json.loads(self.record_path(key).read_bytes())
            if record["format"] == FORMAT and record["key"] == key:
                return Artifact.from_json(record, self.tables)
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            pass
        return None

    def related(self, family: str) -> list[Artifact]:
        """The sound artifacts that this version of the code saved under a family, in the order of their keys."""
        found = (self.find(marker.name) for marker in sorted(self._family_folder(family).glob("*")))
        return [artifact for artifact in found if artifact is not None]

    def save(self, key: str, stage: str, computed: Computed, schemas: Schemas, family: str | None = None) -> Artifact:
        files, values = self.save_tables(computed, schemas)
        # Values pass through JSON now, so that a fresh artifact and a reused one are alike.
        artifact = Artifact(key, stage, files, json.loads(json.dumps(dict(values), default=_plain)), self.tables)
        if family is not None:
            write_atomically(self._family_folder(family) / key, b"")
        write_atomically(self.record_path(key), json.dumps({"format": FORMAT, **artifact.to_json()}).encode())
        return artifact

    def save_tables(self, computed: Computed, schemas: Schemas) -> tuple[dict[str, StoredTable], Mapping[str, Any]]:
        """Store tables one at a time, under no cache key."""
        tables, values = computed if isinstance(computed, tuple) else (computed, {})
        pending = iter(tables.items() if isinstance(tables, Mapping) else tables)
        files: dict[str, StoredTable] = {}
        while True:
            try:
                name, table = next(pending)
            except StopIteration as end:
                return files, {**values, **(end.value or {})}
            if name in files:
                raise ValueError(f"two tables are named {name!r}")
            if isinstance(table, pd.DataFrame):
                schemas = schemas() if callable(schemas) else schemas
                table = encode_table(table, _schema_for(name, schemas))
            files[name] = self._share(name, table) if isinstance(table, StoredTable) else self._write(table)

    def record_path(self, key: str) -> Path:
        return self.records / f"{key}.json"

    def _family_folder(self, family: str) -> Path:
        return self.families / digest(family, code_version())[:32]

    def _write(self, content: bytes) -> StoredTable:
        file = StoredTable(hashlib.sha256(content).hexdigest(), len(content), modified_ns=0)
        if file.read(self.tables) is None:
            write_atomically(file.path(self.tables), content)
        return file._replace(modified_ns=file.path(self.tables).stat().st_mtime_ns)

    def _share(self, name: str, file: StoredTable) -> StoredTable:
        if not file.looks_sound(self.tables):
            raise DamagedArtifactError(f"the stored table {name!r} was deleted or damaged. Run again to recompute it.")
        return file


def _schema_for(name: str, schemas: Mapping[str, Schema]) -> Schema:
    for pattern in (name, *schemas):
        if pattern in schemas and (pattern == name or fnmatchcase(name, pattern)):
            return schemas[pattern]
    raise KeyError(f"no schema describes the table {name!r}")


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"a {type(value).__name__} is not a plain value")
