"""What a finished study printed, kept so that the same study can be shown again before its flow has even been loaded.

It is only a preview: the flow still runs, and it alone writes the results.
"""

from tiebenefits.schemas.case import Case
from tiebenefits.tasks.outputs.folder import Result
from tiebenefits.tasks.outputs.folder.formats import parquet_bytes, parquet_frame
from tiebenefits.tasks.runtime.code_version import code_version
from tiebenefits.tasks.runtime.store import DamagedArtifactError, Output, Store, digest
from tiebenefits.tasks.study.display import shown_tables


def remember_result(case: Case, result: Result) -> None:
    tables = {name: parquet_bytes(table) for name, table in shown_tables(result).items()}
    Store().save(_key(case), "preview", Output(tables, result.summary), {})


def known_result(case: Case) -> Result | None:
    """Enough of the result to print, if this code has studied this very case before."""
    if (stored := Store().find(_key(case))) is None:
        return None
    try:
        return Result(stored.values, {name: parquet_frame(stored.content(name)) for name in stored.files}, {})
    except DamagedArtifactError:
        return None


def _key(case: Case) -> str:
    return digest(__name__, case, code_version())
