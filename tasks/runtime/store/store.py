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
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from pandera.pandas import DataFrameSchema

from tiebenefits.tasks.runtime.code_version import code_version
from tiebenefits.tasks.runtime.environment import home
from tiebenefits.tasks.runtime.files import write_atomically
from tiebenefits.tasks.runtime.store.artifact import Artifact, DamagedArtifactError, StoredTable
from tiebenefits.tasks.runtime.store.hashing import digest
from tiebenefits.tasks.runtime.store.parquet import FORMAT, encode_table

# A frame, the bytes from `encode_table`, or `artifact.files[name]` to share a table that is stored already.
Table: TypeAlias = pd.DataFrame | bytes | StoredTable
Schemas = Mapping[str, DataFrameSchema]


class Output(NamedTuple):
    """What a cached task computes. Pairs of name and table are stored one at a time, so they need not all be in memory.

    `Store.related` finds the artifacts that share a `family`.
    """

    tables: Mapping[str, Table] | Iterable[tuple[str, Table]]
    values: Mapping[str, Any] = {}
    family: str | None = None


class Store:
    def __init__(self, root: Path | None = None) -> None:
        self.root = root or home() / "store" / f"v{FORMAT}"
        self.tables = self.root / "tables"
        self.records = self.root / "records"
        self.families = self.root / "families"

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
            files = {name: StoredTable(**file) for name, file in record["files"].items()}
            artifact = Artifact(record["stage"], files, record["values"], self.tables)
            if (record["format"], record["key"], record["digest"]) == (FORMAT, key, artifact.digest):
                return artifact
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            pass
        return None

    def related(self, family: str) -> list[Artifact]:
        """The sound artifacts that this version of the code saved under a family, in the order of their keys."""
        found = (self.find(marker.name) for marker in sorted(self._family_folder(family).glob("*")))
        return [artifact for artifact in found if artifact is not None]

    def save(self, key: str, stage: str, output: Output, schemas: Schemas) -> Artifact:
        tables = output.tables.items() if isinstance(output.tables, Mapping) else output.tables
        files = {name: self._stored(name, table, schemas) for name, table in tables}
        # Values pass through JSON now, so that a fresh artifact and a reused one are alike.
        values = json.loads(json.dumps(dict(output.values), default=_plain))
        artifact = Artifact(stage, files, values, self.tables)
        if output.family is not None:
            write_atomically(self._family_folder(output.family) / key, b"")
        record: dict[str, Any] = {"format": FORMAT, "key": key, "stage": stage, "digest": artifact.digest}
        record["values"] = values
        record["files"] = {name: file._asdict() for name, file in files.items()}
        write_atomically(self.record_path(key), json.dumps(record).encode())
        return artifact

    def history_path(self, study: str) -> Path:
        return self.root / "studies" / f"{digest(study)[:32]}.json"

    def record_path(self, key: str) -> Path:
        return self.records / f"{key}.json"

    def _family_folder(self, family: str) -> Path:
        return self.families / digest(family, code_version())[:32]

    def _stored(self, name: str, table: Table, schemas: Schemas) -> StoredTable:
        if isinstance(table, StoredTable):
            if not table.looks_sound(self.tables):
                raise DamagedArtifactError(f"the stored table {name!r} was deleted or damaged. Run again to redo it.")
            return table
        if isinstance(table, pd.DataFrame) and name not in schemas:
            raise KeyError(f"no schema describes the table {name!r}. Add one to its subject's in schemas/artifacts")
        content = table if isinstance(table, bytes) else encode_table(table, schemas[name])
        file = StoredTable(hashlib.sha256(content).hexdigest(), len(content), modified_ns=0)
        if file.read(self.tables) is None:
            write_atomically(file.path(self.tables), content)
        return file._replace(modified_ns=file.path(self.tables).stat().st_mtime_ns)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"a {type(value).__name__} is not a plain value")
