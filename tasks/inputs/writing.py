"""Write tables in forms that the readers take back unchanged."""

import io
from pathlib import Path
from typing import Any

import pandas as pd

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
        text = frame.assign(**texts).rename(columns=guarded).to_csv(index=False, lineterminator="\n")
        buffer.write(text.encode("utf-8" if text.isascii() else "utf-8-sig"))  # Excel needs the mark to see accents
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
