"""Recognise a folder that holds this very result already, so that its files need not be made again."""

import hashlib
import json
from pathlib import Path

from tiebenefits.tasks.outputs.folder.destination import FILE_NAME
from tiebenefits.tasks.outputs.folder.result import RUN, Result
from tiebenefits.tasks.runtime.code_version import code_version
from tiebenefits.tasks.runtime.store import digest

_ONLY_IN_RUN_JSON = ("stages", "start_up_seconds", "flow_run_id", "reuse")


def source_digest(result: Result) -> str:
    """A hash of all that a result's files are made from, if its report comes from its case, summary and tables."""
    run = {key: value for key, value in result.run.items() if key not in _ONLY_IN_RUN_JSON}
    # As text and as lists, because the order of keys shows in the report.
    return digest(code_version(), repr([result.summary, run]), [*result.tables.items()], [*result.inputs.items()])


def files_made_from(source: str, out: Path) -> dict[str, bytes] | None:
    """The files of the result in `out`, but for `run.json`, if it has this source and they are all as written."""
    try:
        run = json.loads((out / RUN).read_bytes())
        if run["source"] != sealed(source, run["files"]) or not all(map(FILE_NAME.fullmatch, run["files"])):
            return None
        files = {name: (out / name).read_bytes() for name in run["files"]}
    except (OSError, ValueError, KeyError, TypeError):
        return None
    intact = all(hashlib.sha256(content).hexdigest() == run["files"][name] for name, content in files.items())
    return files if intact else None


def sealed(source: str, hashes: dict[str, str]) -> str:
    """What `run.json` records. It covers the list of files, so that damage to that list shows too."""
    return digest(source, hashes)
