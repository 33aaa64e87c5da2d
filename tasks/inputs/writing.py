"""Write tables in forms that the readers take back unchanged."""

import io
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from tiebenefits.schemas.errors import InputError, ServiceError
from tiebenefits.tasks.inputs.formula_guard import guarded
from tiebenefits.tasks.runtime.files import write_atomically

WRITTEN_SUFFIXES = (".csv", ".parquet", ".xlsx")


def local_stamps(times: pd.Series, timezone: str) -> list[str]:
    """With their offsets, so that no hour is ambiguous and Excel leaves them as text."""
    return [time.isoformat(timespec="minutes") for time in times.dt.tz_convert(timezone).dt.to_pydatetime()]


def check_suffix(path: Path) -> None:
    if path.suffix.lower() not in WRITTEN_SUFFIXES:
        raise InputError(f"{path} must be a file whose name ends in .csv, .parquet or .xlsx.")


def check_destination(path: Path, sources: Iterable[Path], *, overwrite: bool) -> None:
    check_suffix(path)
    if path.is_dir() or path.resolve() in [source.resolve() for source in sources]:
        raise InputError(f"{path} is a folder or one of the files to import. Choose another name with --out.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} already exists. Choose another name with --out, or give --overwrite.")
    if not (nearest := next(folder for folder in path.resolve().parents if folder.exists())).is_dir():
        raise InputError(f"{nearest} is a file, and not a folder. Choose another name with --out.")


def write_tables(frames: Mapping[Path, pd.DataFrame]) -> None:
    """All of them or none: a failure puts back what was there."""
    earlier: dict[Path, bytes | None] = {}
    try:
        for path, frame in frames.items():
            content = path.read_bytes() if path.exists() else None
            write_table(frame, path)
            earlier[path] = content
    except BaseException:
        for path, content in earlier.items():
            if content is None:
                path.unlink()
            else:
                write_file(path, content)
        raise


def write_table(frame: pd.DataFrame, path: Path, timezone: str = "UTC") -> None:
    """The suffix chooses the form."""
    check_suffix(path)
    buffer = io.BytesIO()
    if path.suffix.lower() != ".parquet" and "timestamp" in frame:
        frame = frame.assign(timestamp=local_stamps(frame["timestamp"], timezone))
    if path.suffix.lower() == ".parquet":
        frame.to_parquet(buffer, index=False, compression="zstd")
    elif path.suffix.lower() == ".xlsx":
        options = {"options": {"strings_to_formulas": False, "strings_to_urls": False}}
        frame.to_excel(buffer, index=False, engine="xlsxwriter", engine_kwargs=options)
    else:
        texts = {name: frame[name].map(_guarded) for name in frame.select_dtypes(exclude="number")}
        frame = frame.assign(**texts).rename(columns=guarded)
        is_hourly = list(texts) == ["timestamp"]
        text = frame.head(0 if is_hourly else len(frame)).to_csv(index=False, lineterminator="\n")
        buffer.write(text.encode("utf-8" if text.isascii() else "utf-8-sig"))  # Excel needs the mark to see accents
        if is_hourly:  # pandas takes longer to write the numbers than we take to read them
            bare = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
            pyarrow.csv.write_csv(pa.Table.from_pandas(frame, preserve_index=False, nthreads=1), buffer, bare)
    write_file(path, buffer.getvalue())


def _guarded(cell: Any) -> Any:
    return guarded(cell) if isinstance(cell, str) else cell


def write_file(path: Path, data: bytes) -> None:
    """The file is whole or is left as it was."""
    try:
        write_atomically(path, data)
    except PermissionError as error:
        raise ServiceError(
            f"{path} cannot be written ({error.strerror}). If a program has it open, close it."
        ) from None
