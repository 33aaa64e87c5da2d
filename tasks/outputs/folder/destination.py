"""Which files in a results folder are ours, and whether a result may be written there."""

import errno
import json
import os
import re
import uuid
from collections.abc import Iterable
from pathlib import Path

from tiebenefits.schemas.errors import InputError, Problem, ServiceError
from tiebenefits.tasks.outputs.folder.result import (
    CHARTS,
    INPUTS,
    REPORT,
    RESULT_FORMAT,
    RUN,
    SUBFOLDERS,
    SUMMARY,
    WORKBOOK,
)
from tiebenefits.tasks.outputs.folder.swap import when_settled

# A folder may have come from someone else, so its list of files must not be able to point outside it.
FILE_NAME = re.compile(rf"({INPUTS}/)?[\w-]+\.(json|html|xlsx|csv|parquet)|{CHARTS}/[\w-]+\.svg")
SPREADSHEETS = (".csv", ".xlsx")


def check_destination(out: Path | str, tables: Iterable[str] = ()) -> None:
    """Refuse, before any long work, a folder that `write_result` would refuse. Nothing is created.

    `tables` are the names of the tables that the result is known to have.
    """
    out = Path(out)
    nearest = next(folder for folder in (out, *out.resolve().parents) if folder.exists())
    if not nearest.is_dir():
        raise InputError(Problem("is a file, and results need a folder. Choose another --out", str(nearest)))
    _check_writable(nearest)
    names = [f"{table}{suffix}" for table in tables for suffix in (".csv", ".parquet")]
    when_settled(out, lambda: check_names(out, [SUMMARY, RUN, REPORT, WORKBOOK, *names]))


def _check_writable(folder: Path) -> None:
    # Not tempfile, which on Windows goes on trying new names in a folder that it may not write to.
    probe = folder / f".tiebenefits-{uuid.uuid4().hex}"
    try:
        probe.touch()
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS):
            raise
        raise InputError(Problem("cannot be written to. Choose another --out", str(folder))) from error
    probe.unlink()


def check_names(out: Path, names: Iterable[str]) -> None:
    """Refuse if writing these files would harm anything but an earlier result, or if that result is in use."""
    if (out / "study.toml").exists():
        message = "holds a case, and result tables such as ties.csv would replace or join its inputs"
        raise InputError(Problem(f"{message}. Choose another --out, such as {out / 'results'}", str(out)))
    ours = owned_files(out)
    foreign = [name for name in names if os.path.lexists(out / name) and name not in ours]
    foreign += [name for name in SUBFOLDERS if (out / name).is_symlink() or (out / name).is_file()]
    if foreign:
        message = "is not part of an earlier result, and would be overwritten. Move it, or choose another --out"
        raise InputError(Problem(message, str(out / name)) for name in foreign)
    for name in ours:
        if name.endswith(SPREADSHEETS):
            _check_closed(out / name)


def owned_files(out: Path) -> dict[str, str]:
    """The files of the result in `out` that still exist, with the hashes that they had when written."""
    try:
        run = json.loads((out / RUN).read_bytes())
        listed, version = dict(run["files"]), int(run["format"])
    except (FileNotFoundError, IsADirectoryError, ValueError, KeyError, TypeError):
        return {}
    check_format(version, out)
    listed[RUN] = ""
    return {name: content for name, content in listed.items() if FILE_NAME.fullmatch(name) and (out / name).is_file()}


def check_format(version: int, folder: Path) -> None:
    if version > RESULT_FORMAT:
        message = (
            f"holds a result in format {version}, and this version knows format {RESULT_FORMAT}. Upgrade tiebenefits"
        )
        raise InputError(Problem(message, str(folder)))


def _check_closed(path: Path) -> None:
    try:
        path.open("r+b").close()
    except PermissionError as error:
        raise ServiceError(
            f"{path} is open in another program, or is read-only. Close it and run again, or choose another --out."
        ) from error
    except FileNotFoundError:
        pass  # another run is replacing it
