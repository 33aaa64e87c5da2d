"""Open the files, folders and zip archives that publishers hand out."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath

from tiebenefits.schemas.checks.findings import Findings
from tiebenefits.schemas.checks.sizes import MAX_FILE_BYTES
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.inputs.forms.text import check_size, read_bytes
from tiebenefits.tasks.inputs.sources import TABLE_SUFFIXES


def contents_of(paths: Iterable[Path], findings: Findings) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file, one at a time."""
    for path in paths:
        files = sorted(filter(_is_data, path.iterdir())) if path.is_dir() else [path]
        if not files:
            findings.refuse(Problem("holds no tables or zip archives.", str(path)))
        for file in files:
            with findings.collecting():
                yield from _unpacked(read_bytes(file, file.name, MAX_FILE_BYTES), file.name, findings)


def _is_data(path: Path | PurePosixPath) -> bool:
    return path.suffix.lower() in (*TABLE_SUFFIXES, ".zip") and not path.name.startswith((".", "~$"))


def _unpacked(data: bytes, name: str, findings: Findings, depth: int = 0) -> Iterator[tuple[str, bytes]]:
    if not data.startswith(b"PK"):
        yield name, data
        return
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):  # a workbook is a zip archive too
            yield name, data
            return
        members = [member for member in archive.infolist() if _is_data(PurePosixPath(member.filename))]
        if not members or depth > 1:
            raise InputError(Problem("holds no tables, or holds archives within archives within archives.", name))
        check_size(sum(member.file_size for member in members), MAX_FILE_BYTES, f"{name}, unpacked")
        for member in sorted(members, key=lambda member: member.filename):
            inner = f"{name}/{member.filename}"
            yield from _unpacked(archive.read(member), inner, findings, depth + 1)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError) as error:
        raise InputError(Problem(f"is a damaged or locked zip archive ({error}). Fetch it again.", name)) from None
