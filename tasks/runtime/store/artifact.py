"""A small reference to a task's stored tables."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self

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


class Artifact:
    """What a cached task returns: its tables by name, and a few plain values.

    It is no dataclass, because Prefect would look inside one and draw edges between tasks that share any part.
    """

    def __init__(self, stage: str, files: Mapping[str, StoredTable], values: dict[str, Any], folder: Path) -> None:
        self.stage, self.files, self.values, self._folder = stage, files, values, folder
        # Of the content alone: a task that is run again with the same result leaves later ones cached.
        self.digest = digest({name: file.sha256 for name, file in files.items()}, values)
        self._restore: Callable[[], object] = lambda: None

    def restored_by(self, compute: Callable[[], object]) -> Self:
        """Say how to store the tables again, should one be lost or damaged before it is read."""
        self._restore = compute
        return self

    def content(self, name: str) -> bytes:
        """A table's Parquet encoding, checked against its hash."""
        file = self.files[name]
        if (content := file.read(self._folder)) is None:
            self._restore()
            content = file.read(self._folder)
        if content is None:
            raise DamagedArtifactError(
                f"the stored table {name!r} of the {self.stage} stage was deleted or damaged "
                f"({file.path(self._folder)}). Run again to recompute it."
            )
        return content

    def table(self, name: str) -> pd.DataFrame:
        return decode_table(self.content(name))

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: self.table(name) for name in self.files}


def tables_of(artifacts: Iterable[Artifact]) -> dict[str, pd.DataFrame]:
    """Of two with the same name, the later."""
    return {name: table for artifact in artifacts for name, table in artifact.tables().items()}
