"""Put hourly rows in order, and see that each hour is there exactly once."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tiebenefits.schemas.checks.findings import Findings, first_few, listed
from tiebenefits.schemas.checks.sizes import MAX_FILLED_HOURS
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.settings import Settings
from tiebenefits.tasks.inputs.forms.sheet import Sheet, check_shape
from tiebenefits.tasks.inputs.hours.clock import Placed, local_text
from tiebenefits.tasks.inputs.hours.time_columns import NAME_THEM
from tiebenefits.tasks.inputs.values.dates import DAY, HOUR

FILL_ADVICE = "set `fill_gaps = true` under [reading] in study.toml"
ZEROS_ADVICE = "set `fill_zeros = true` under [reading] in study.toml"
_NO_HOURS = (
    f"has dates but no hours. Add the time or a column `hour_ending`, or {NAME_THEM}. "
    "Numbered periods are read only if they are hours."
)
_SHORT_GAP_HOURS = 3


@dataclass(frozen=True)
class Hours:
    """Hourly values in time order: `utc` in seconds since 1970, and a row of `values` for each of `names`."""

    source: str
    utc: np.ndarray
    rows: np.ndarray
    names: list[str]
    values: np.ndarray

    def frame(self) -> pd.DataFrame:
        frame = pd.DataFrame(
            self.values.T, index=pd.Index(self.rows), columns=pd.Index(self.names, dtype="str"), copy=False
        )
        frame.insert(0, "timestamp", pd.DatetimeIndex(self.utc.astype("datetime64[s]"), tz="UTC").as_unit("us"))
        return frame


def side_by_side(tables: Sequence[Hours]) -> Hours:
    """One table with every hour that any of them has, and blanks where one lacks it."""
    utc = np.unique(np.concatenate([table.utc for table in tables]))
    names = [name for table in tables for name in table.names]
    rows, values, top = np.zeros(len(utc), dtype=np.int64), np.full((len(names), len(utc)), np.nan), 0
    for table in tables:
        places = np.searchsorted(utc, table.utc)
        rows[places], values[top : top + len(table.names), places] = table.rows, table.values
        top += len(table.names)
    return Hours(tables[0].source, utc, rows, names, values)


def in_order(sheet: Sheet, placed: Placed, columns: dict[str, np.ndarray], timezone: str, findings: Findings) -> Hours:
    """Sort the rows. Empties `columns` as it goes, so that a large table is not held twice."""
    order = np.argsort(placed.utc, kind="stable")
    positions, utc = placed.positions[order], placed.utc[order]
    rows = sheet.rows[positions]
    drift = (utc - utc[0] + HOUR // 2) % HOUR - HOUR // 2
    # Filling a column of times down in Excel makes them drift by some seconds over a year.
    uneven = np.flatnonzero(np.abs(drift) >= 60) if utc[0] % 900 == 0 else np.array([0])
    if len(uneven):
        message = (
            f"{local_text(utc[uneven[0]], timezone)} is not on the hour. "
            "Give one row for each hour; `tiebenefits import-load` averages shorter readings."
        )
        raise InputError(Problem(message, sheet.source, int(rows[uneven[0]])))
    utc = utc - drift
    if len(utc) > 2 and (utc % DAY == utc[0] % DAY).all() and len(np.unique(utc)) < len(utc):
        raise InputError(Problem(_NO_HOURS, sheet.source))
    if len(again := np.flatnonzero(np.diff(utc) == 0)) > max(len(utc) / 3, 3):
        message = (
            f"has the same hour as row {rows[again[0]]}, and {len(again) - 1:,} more rows repeat one. Name what "
            "tells them apart with `tiebenefits import-load --zone-column`, or with --part-column to add them up. "
            "Delete rows of other kinds, such as forecasts."
        )
        raise InputError(Problem(message, sheet.source, int(rows[again[0] + 1])))
    findings.refuse(_doubled(sheet.source, utc, rows, timezone))
    first = np.diff(utc, prepend=utc[0] - HOUR) > 0
    positions, utc, rows = positions[first], utc[first], rows[first]
    names, values = list(columns), np.empty((len(columns), len(positions)))
    for name, target in zip(names, values, strict=True):
        np.take(columns.pop(name), positions, out=target)
    return Hours(sheet.source, utc, rows, names, values)


def _doubled(source: str, utc: np.ndarray, rows: np.ndarray, timezone: str) -> Iterator[Problem]:
    hint = " If these are local times, set `timezone` in study.toml." if timezone == "UTC" else ""
    for index in np.flatnonzero(np.diff(utc) == 0):
        message = f"the hour beginning {local_text(utc[index], timezone)} is also in row {rows[index]}. Keep one.{hint}"
        yield Problem(message, source, int(rows[index + 1]))


def _distinct(rows: np.ndarray, after: int) -> np.ndarray:
    """Number the rows that are added, marked 0 or used twice, after the file's last."""
    added = (rows == 0) | pd.Index(rows).duplicated()
    return np.where(added, max(rows.max(), after) + np.cumsum(added), rows)


def without_gaps(hours: Hours, spans: Mapping[str, tuple[int, int]], settings: Settings, findings: Findings) -> Hours:
    """Every hour of each span in turn, from its beginning up to its end. Gaps are filled only if a setting says so."""
    fill = settings.reading.fill_gaps or settings.reading.fill_zeros
    check_shape(
        sum(end - start for start, end in spans.values()) // HOUR if fill else 0, len(hours.names), hours.source
    )
    parts = [_span(hours, start, end, settings, findings) for start, end in spans.values()]
    if len(parts) == 1:
        return replace(parts[0], rows=_distinct(parts[0].rows, int(hours.rows.max())))
    utc, rows, values = (
        np.concatenate([getattr(part, name) for part in parts], axis=-1) for name in ("utc", "rows", "values")
    )
    return replace(hours, utc=utc, rows=_distinct(rows, int(hours.rows.max())), values=values)


def whole_span(hours: Hours) -> dict[str, tuple[int, int]]:
    return {"": (int(hours.utc[0]), int(hours.utc[-1]) + HOUR)}


def _span(hours: Hours, start: int, end: int, settings: Settings, findings: Findings) -> Hours:
    timezone, fill = settings.timezone, settings.reading.fill_gaps
    inside = slice(*np.searchsorted(hours.utc, [start, end]))
    part = replace(hours, utc=hours.utc[inside], rows=hours.rows[inside], values=hours.values[:, inside])
    if (hours.utc[0] - start) % HOUR:
        raise InputError(
            Problem(f"its hours do not begin at {local_text(start, timezone)}, as they must.", hours.source)
        )
    absent = list(_gaps(part, np.ones(len(part.utc), dtype=bool), start, end, None, timezone))
    incomplete = [index for index, column in enumerate(part.values) if np.isnan(column).any()]
    if not absent and not incomplete:
        return part
    if not fill and len(part.utc) > 2 and (np.diff(part.utc) == DAY).all():
        raise InputError(Problem(_NO_HOURS, part.source))
    nightly = [i for i, column in enumerate(part.values) if is_blank_nightly(part.utc[~np.isnan(column)], start, end)]
    if nightly and not settings.reading.fill_zeros:
        message = (
            "has no values at the same hours of every day, as solar output may at night, and a line across them would "
            f"invent some. Add them or, if they are zero, {ZEROS_ADVICE}."
        )
        raise InputError(Problem(message, part.source, column=part.names[nightly[0]]))
    # Where both are set, zeros are for the nights, and the other columns' gaps are bridged.
    zeroed = range(len(part.names)) if settings.reading.fill_zeros and not fill else nightly
    gaps = absent + [
        gap
        for index in incomplete
        for gap in _gaps(part, ~np.isnan(part.values[index]), start, end, part.names[index], timezone)
        if not any(gap[0].message == other[0].message for other in absent[:100])
    ]
    longest = min(MAX_FILLED_HOURS, len(part.utc))
    unfilled = [(gap, length) for gap, length in gaps if not (fill or zeroed) or length > longest]
    if unfilled:
        raise InputError(first_few(replace(gap, message=_advised(gap, length)) for gap, length in unfilled))
    utc, places = np.arange(start, end, HOUR), (part.utc - start) // HOUR
    whole = replace(part, utc=utc, rows=np.zeros_like(utc), values=np.full((len(part.names), len(utc)), np.nan))
    whole.rows[places], whole.values[:, places] = part.rows, part.values
    for index in zeroed:
        if count := int((blank := np.isnan(whole.values[index])).sum()):
            whole.values[index, blank] = 0
            message = f"{count:,} blank or missing hours, of {len(blank):,}, are taken as zero."
            findings.warn(Problem(message, part.source, column=part.names[index]))
    if np.isnan(whole.values).any():
        gaps = [(gap, length) for gap, length in gaps if gap.column not in [part.names[index] for index in zeroed]]
        count = sum(length for _, length in gaps)
        first = listed((f"{gap.column}: " * bool(gap.column) + gap.message for gap, _ in gaps), 3)
        findings.warn(
            Problem(f"{count:,} missing hours or cells are filled from those around them ({first}).", part.source)
        )
        _bridge(whole)
    return whole


def is_blank_nightly(times: np.ndarray, start: int, end: int) -> bool:
    """Whether the `times` that have values leave several gaps, and hardly ever fall in some hours of the day."""
    gaps = np.diff(times, prepend=start - HOUR, append=end) // HOUR - 1
    days_with = np.bincount(times % DAY // HOUR, minlength=24)
    is_rare = days_with <= days_with.max() / 10  # with a few readings a day, nearly every hour is
    return bool((gaps > _SHORT_GAP_HOURS).sum() > 1 and days_with.max() > 1 and _SHORT_GAP_HOURS < is_rare.sum() < 20)


def _advised(gap: Problem, length: int) -> str:
    if length > MAX_FILLED_HOURS:
        return f"{gap.message}. Add them: at most {MAX_FILLED_HOURS} hours in a row can be filled."
    return f"{gap.message}. Add {'it' if length == 1 else 'them'}, or {FILL_ADVICE}."


def _gaps(
    part: Hours, present: np.ndarray, start: int, end: int, column: str | None, timezone: str
) -> Iterator[tuple[Problem, int]]:
    edges = np.concatenate([[start - HOUR], part.utc[present], [end]])
    for index in np.flatnonzero(np.diff(edges) > HOUR)[:10_000]:
        first, last = edges[index] + HOUR, edges[index + 1] - HOUR
        length = int(last - first) // HOUR + 1
        message = f"the hour beginning {local_text(first, timezone)} is missing"
        if length > 1:
            message = (
                f"{length:,} hours are missing, from {local_text(first, timezone)} to {local_text(last, timezone)}"
            )
        near = min(int(np.searchsorted(part.utc, first)), len(part.rows) - 1)
        yield Problem(message, part.source, int(part.rows[near]) or None if near >= 0 else None, column), length


def _bridge(part: Hours) -> None:
    """Short gaps are bridged by a line. Longer ones keep the daily shape, from the same hour on the days around."""
    for name, column in zip(part.names, part.values, strict=True):
        missing = np.isnan(column)
        if missing.all():
            raise InputError(Problem("has no values from which to fill its gaps.", part.source, column=name))
        run = np.cumsum(~missing)
        long = missing & (np.bincount(run, missing)[run] > _SHORT_GAP_HOURS)
        for hour in range(24):
            _interpolate(column[hour::24], long[hour::24])
        _interpolate(column, np.isnan(column))


def _interpolate(values: np.ndarray, wanted: np.ndarray) -> None:
    known = np.flatnonzero(~np.isnan(values))
    if len(known):
        values[wanted] = np.interp(np.flatnonzero(wanted), known, values[known])
