"""Editable copies of the bundled cases."""

import tempfile
from pathlib import Path

from tiebenefits.data import example_path
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.inputs.template import write_workbook

WORKBOOK = "study.xlsx"
_NOTE = "README.md"


def copy_example(name: str, folder: Path, *, workbook: bool = False) -> Path:
    """Put a bundled case in `folder`, overwriting nothing, and return what to give other commands as the case."""
    source = example_path(name)
    files = sorted(path for path in source.iterdir() if path.is_file())
    _check_free(folder, files)
    # Contents only: an installed package's files may be read-only, and the copy is for editing.
    contents = {path.name: path.read_bytes() for path in files if path.name == _NOTE or not workbook}
    if workbook:
        contents[WORKBOOK] = _workbook_bytes(source)
    _write_all_or_none(folder, contents)
    return folder / WORKBOOK if workbook else folder


def _check_free(folder: Path, files: list[Path]) -> None:
    nearest = next(path for path in (folder, *folder.resolve().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(Problem("is a file, and a case needs a folder. Choose another name", str(nearest)))
    # By stem and in any case, because Units.xlsx would clash with units.csv as soon as the case was read.
    stems = {path.stem.casefold() for path in files}
    taken = sorted(path.name for path in folder.glob("*") if path.stem.casefold() in stems)
    if taken:
        message = f"already holds {', '.join(taken)}. Nothing was written. Choose a new or empty folder"
        raise InputError(Problem(message, str(folder)))


def _workbook_bytes(source: Path) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / WORKBOOK
        write_workbook(source, path)
        return path.read_bytes()


def _write_all_or_none(folder: Path, contents: dict[str, bytes]) -> None:
    """Half a case might still be read, as a different case, so a failure takes back what was written."""
    folder.mkdir(parents=True, exist_ok=True)
    written = []
    try:
        for name, content in contents.items():
            with (folder / name).open("xb") as file:
                written.append(folder / name)
                file.write(content)
    except BaseException:
        for path in written:
            path.unlink(missing_ok=True)
        raise
