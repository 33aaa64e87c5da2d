"""What a finished study printed, kept so that the same files can be answered before Prefect has even been imported.

The flow still runs, and it alone writes the results.
"""

import contextlib
from pathlib import Path

from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.inputs import case_files
from tiebenefits.tasks.outputs.folder import Result
from tiebenefits.tasks.outputs.folder.formats import parquet_bytes, parquet_frame
from tiebenefits.tasks.runtime.code_version import code_version
from tiebenefits.tasks.runtime.store import DamagedArtifactError, Output, Store, digest
from tiebenefits.tasks.study.display import shown_tables


class Preview:
    """Make it before the flow reads the case."""

    def __init__(self, case: Path, years: int | None, seed: int | None) -> None:
        self._case, self._overrides = case, (years, seed)
        self._key = self._key_now()

    def find(self) -> Result | None:
        """Enough of the result to print, if this code has studied these very files before."""
        with contextlib.suppress(DamagedArtifactError):
            if self._key and (stored := Store().find(self._key)):
                return Result(stored.values, {name: parquet_frame(stored.content(name)) for name in stored.files}, {})
        return None

    def keep(self, result: Result) -> None:
        """Unless a file was saved meanwhile, which leaves it unknown what the flow read."""
        if self._key and self._key == self._key_now():
            tables = {name: parquet_bytes(table) for name, table in shown_tables(result).items()}
            Store().save(self._key, "preview", Output(tables, result.summary), {})

    def _key_now(self) -> str | None:
        try:
            files = case_files(self._case)
            contents = {file.name: digest(file.read_bytes()) for file in files}
            # A file that is not read can still cause a warning or an error, by its name. Excel's locks cannot.
            beside = {one.name for one in files[0].parent.iterdir() if one.is_file() and one.name[0] not in "~."}
        except (InputError, OSError):
            return None  # The flow says what is wrong.
        return digest(__name__, self._case.name, contents, beside, self._overrides, code_version())
