"""A small reference to a stage's stored tables."""

import builtins
import functools
import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from tiebenefits.tasks.runtime.faults import PassingError
from tiebenefits.tasks.runtime.files import remove
from tiebenefits.tasks.runtime.store.hashing import digest
from tiebenefits.tasks.runtime.store.parquet import decode_table

# A larger file that keeps its size and time is hashed only when it is read, which a cached rerun may never do.
ALWAYS_HASHED_BYTES = 256 * 1024


class DamagedArtifactError(PassingError):
    """A stored file is missing, or does not hold what its hash says."""


class StoredTable(NamedTuple):
    sha256: str
    size: int
    modified_ns: int

    def path(self, folder: Path) -> Path:
        return folder / f"{self.sha256}.parquet"

    def read(self, folder: Path) -> bytes | None:
        """The file's content if it is sound. A damaged file is deleted, so that no later check trusts it."""
        try:
            content = self.path(folder).read_bytes()
        except FileNotFoundError:
            return None
        if hashlib.sha256(content).hexdigest() == self.sha256:
            return content
        remove(self.path(folder))
        return None

    def looks_sound(self, folder: Path) -> bool:
        try:
            status = self.path(folder).stat()
        except FileNotFoundError:
            return False
        untouched = (status.st_size, status.st_mtime_ns) == (self.size, self.modified_ns)
        return (untouched and self.size > ALWAYS_HASHED_BYTES) or self.read(folder) is not None


@dataclass(frozen=True)
class Artifact:
    """Named tables and a few plain values. `restore`, if given, makes the tables again when one is found damaged."""

    key: str
    stage: str
    files: Mapping[str, StoredTable]
    values: dict[str, Any]
    folder: Path = field(compare=False, repr=False)
    restore: Callable[[], object] | None = field(default=None, compare=False, repr=False)

    @functools.cached_property
    def digest(self) -> str:
        """A hash of the content alone: a stage that is redone with the same result leaves later ones cached."""
        return digest({name: file.sha256 for name, file in self.files.items()}, self.values)

    @property
    def names(self) -> list[str]:
        return list(self.files)

    def bytes(self, name: str) -> builtins.bytes:
        """A table's Parquet encoding, checked against its hash."""
        file = self.files[name]
        content = file.read(self.folder)
        if content is None and self.restore is not None:
            self.restore()
            content = file.read(self.folder)
        if content is None:
            raise DamagedArtifactError(
                f"the stored table {name!r} of the {self.stage} stage was deleted or damaged "
                f"({file.path(self.folder)}). Run again to recompute it."
            )
        return content

    def table(self, name: str) -> pd.DataFrame:
        return decode_table(self.bytes(name))

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: self.table(name) for name in self.files}

    def to_json(self) -> dict[str, Any]:
        files = {name: file._asdict() for name, file in self.files.items()}
        return {"key": self.key, "stage": self.stage, "files": files, "values": self.values, "digest": self.digest}

    @classmethod
    def from_json(cls, record: Mapping[str, Any], folder: Path) -> "Artifact":
        files = {name: StoredTable(**file) for name, file in record["files"].items()}
        artifact = cls(record["key"], record["stage"], files, record["values"], folder)
        if artifact.digest != record["digest"]:
            raise ValueError("the record does not match its own hash")
        return artifact
