"""Write a result to a folder, and read it back."""

import hashlib
import itertools
import json
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from tiebenefits.schemas.errors import InputError, Problem, ServiceError
from tiebenefits.tasks.outputs.folder.destination import (
    FILE_NAME,
    SPREADSHEETS,
    check_destination,
    check_format,
    check_names,
    owned_files,
)
from tiebenefits.tasks.outputs.folder.formats import csv_bytes, json_bytes, parquet_bytes, parquet_frame
from tiebenefits.tasks.outputs.folder.result import (
    CHARTS,
    INPUTS,
    REPORT,
    RESULT_FORMAT,
    RUN,
    SUMMARY,
    WORKBOOK,
    Result,
)
from tiebenefits.tasks.outputs.folder.swap import locked, swap, when_settled
from tiebenefits.tasks.outputs.folder.unchanged import files_made_from, sealed, source_digest
from tiebenefits.tasks.outputs.folder.workbook import fits_excel, workbook_bytes
from tiebenefits.tasks.outputs.report.page import render_page

_PARQUET_ONLY = "replicates"


def write_result(result: Result, out: Path | str, *, reuse_files: bool = False) -> None:
    """Put `result` in `out` in place of any earlier one. If this fails, the folder is as it was.

    `reuse_files` saves making them again when `out` has the same result. It is for a report that depends only on the
    case, summary and tables.
    """
    out = Path(out)
    check_destination(out)
    source = source_digest(result) if reuse_files else None
    files = (files_made_from(source, out) if source else None) or _render(result)
    files[RUN] = _record(result, files, source)
    out.mkdir(parents=True, exist_ok=True)
    with locked(out):
        check_names(out, files)
        earlier = owned_files(out)
        try:
            swap(out, earlier, files | _edited_copies(out, earlier))
        except PermissionError as error:
            raise ServiceError(
                f"{error.filename} could not be replaced. If it is open in Excel or another program, close it and run "
                "again. The earlier result is unchanged."
            ) from error


def _render(result: Result) -> dict[str, bytes]:
    summary = {**result.summary, "format": RESULT_FORMAT}
    sheets = {name: frame for name, frame in result.tables.items() if name != _PARQUET_ONLY and fits_excel(frame)}
    files = {SUMMARY: json_bytes(summary), WORKBOOK: workbook_bytes(summary, sheets)}
    files |= {f"{name}.csv": csv_bytes(frame) for name, frame in sheets.items()}
    files |= {f"{name}.parquet": parquet_bytes(frame) for name, frame in result.tables.items()}
    files |= {f"{INPUTS}/{name}.parquet": parquet_bytes(frame) for name, frame in result.inputs.items()}
    if result.report is not None:
        page, charts = render_page(result.report, summary, result.run)
        files |= {REPORT: page.encode()} | {f"{CHARTS}/{name}": svg.encode() for name, svg in charts.items()}
    if unusable := [name for name in files if not FILE_NAME.fullmatch(name)]:
        raise ValueError(f"A result's tables need plain names, unlike {unusable}")
    return files


def _record(result: Result, files: Mapping[str, bytes], source: str | None) -> bytes:
    hashes = {name: _hash(content) for name, content in files.items()}
    record = {
        "format": RESULT_FORMAT,
        "written": datetime.now(UTC).isoformat(timespec="seconds"),
        "tables": list(result.tables),
        "files": hashes,
        "source": sealed(source, hashes) if source else None,
    }
    return json_bytes({**result.run, **record})


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _edited_copies(out: Path, earlier: Mapping[str, str]) -> dict[str, bytes]:
    """A spreadsheet that was saved since we wrote it holds someone's work, so it stays under another name."""
    copies = {}
    for name, written in earlier.items():
        path = out / name
        if name.endswith(SPREADSHEETS) and _hash(content := path.read_bytes()) != written:
            spare = (f"{path.stem}.edited-{count}{path.suffix}" for count in itertools.count(1))
            copies[next(other for other in spare if not (out / other).exists())] = content
    return copies


def read_result(folder: Path | str) -> Result:
    """The result in `folder`, from its JSON and Parquet files, each checked against the hash in `run.json`."""
    folder = Path(folder)
    if folder.name == SUMMARY and folder.is_file():
        folder = folder.parent
    if not folder.is_dir():
        raise InputError(Problem("is not a folder. Give the folder that a command's --out named", str(folder)))
    return when_settled(folder, partial(_read, folder))


def _read(folder: Path) -> Result:
    if not (folder / SUMMARY).is_file():
        raise InputError(Problem(f"holds no result: it has no {SUMMARY}", str(folder)))
    summary = _read_json(folder, SUMMARY)
    run = _read_json(folder, RUN)
    hashes, names = run.get("files"), run.get("tables")
    if not (isinstance(hashes, dict) and isinstance(names, list)):
        raise _damaged(folder / RUN, "does not list the result's files")
    _verified(folder, SUMMARY, hashes)

    def table(name: str) -> pd.DataFrame:
        return parquet_frame(_verified(folder, name, hashes))

    inputs = {Path(name).stem: table(name) for name in hashes if name.startswith(f"{INPUTS}/")}
    return Result(summary, {name: table(f"{name}.parquet") for name in names}, run, None, inputs)


def _read_json(folder: Path, name: str) -> dict[str, Any]:
    try:
        content = json.loads(_content(folder / name))
        version = int(content["format"])
    except (ValueError, KeyError, TypeError) as error:
        raise _damaged(folder / name, "cannot be read") from error
    check_format(version, folder)
    return content


def _verified(folder: Path, name: str, hashes: Mapping[str, str]) -> bytes:
    if not FILE_NAME.fullmatch(name):
        raise _damaged(folder / RUN, f"lists {name!r}, which is no file of a result")
    content = _content(folder / name)
    # Version control on Windows may change the line endings of text.
    if hashes.get(name) != _hash(content.replace(b"\r\n", b"\n") if name == SUMMARY else content):
        raise _damaged(folder / name, "has changed since it was written")
    return content


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except (FileNotFoundError, IsADirectoryError) as error:
        raise _damaged(path, "is missing") from error


def _damaged(path: Path, reason: str) -> InputError:
    return InputError(
        Problem(f"{reason}, so the result is damaged. Restore the file, or run the study again", str(path))
    )
