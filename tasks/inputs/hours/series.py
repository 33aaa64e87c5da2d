"""Put hourly rows in order, and see that each hour is there exactly once."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tiebenefits.schemas.checks.findings import Findings, first_few, listed
from tiebenefits.schemas.checks.sizes import MAX_FILLED_HOURS
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.inputs.forms.sheet import Sheet, check_shape
from tiebenefits.tasks.inputs.hours.clock import Placed, local_text
from tiebenefits.tasks.inputs.values.dates import DAY, HOUR

FILL_ADVICE = "set `fill_gaps = true` under [reading] in study.toml"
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


def report_placing(sheet: Sheet, placed: Placed, findings: Findings, positions: np.ndarray | None = None) -> None:
    """Pass on what placing rows in time has found. `positions` are the sheet's rows that were placed, if not all."""
    rows = sheet.rows if positions is None else sheet.rows[positions]
    findings.warn(Problem(message, sheet.source, int(rows[position])) for position, message in placed.doubts)
    if placed.wrong:
        raise InputError(Problem(message, sheet.source, int(rows[position])) for position, message in placed.wrong)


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
        raise InputError(Problem("has dates but no hours. Add the time, or a column `hour_ending`.", sheet.source))
    findings.refuse(_doubled(sheet.source, utc, rows, timezone))
    first = np.diff(utc, prepend=utc[0] - HOUR) > 0
    positions, utc, rows = positions[first], utc[first], rows[first]
    names, values = list(columns), np.empty((len(columns), len(positions)))
    for name, target in zip(names, values, strict=True):
        np.take(columns.pop(name), positions, out=target)
    return Hours(sheet.source, utc, _distinct(rows), names, values)


def _doubled(source: str, utc: np.ndarray, rows: np.ndarray, timezone: str) -> Iterator[Problem]:
    hint = " If these are local times, set `timezone` in study.toml." if timezone == "UTC" else ""
    for index in np.flatnonzero(np.diff(utc) == 0):
        message = f"the hour beginning {local_text(utc[index], timezone)} is also in row {rows[index]}. Keep one.{hint}"
        yield Problem(message, source, int(rows[index + 1]))


def _distinct(rows: np.ndarray, after: int = 0) -> np.ndarray:
    """Number the rows that are added, marked 0 or used twice, after the file's last."""
    added = (rows == 0) | pd.Index(rows).duplicated()
    return np.where(added, max(rows.max(), after) + np.cumsum(added), rows)


def without_gaps(
    hours: Hours,
    spans: Mapping[str, tuple[int, int]],
    timezone: str,
    findings: Findings,
    *,
    fill: bool,
    advice: str = FILL_ADVICE,
) -> Hours:
    """Every hour of each span in turn, from its beginning up to its end. Gaps are filled only if `fill` is set."""
    check_shape(
        sum(end - start for start, end in spans.values()) // HOUR if fill else 0, len(hours.names), hours.source
    )
    parts = [_span(hours, start, end, timezone, findings, fill, advice) for start, end in spans.values()]
    if len(parts) == 1 and parts[0].rows.all():
        return parts[0]
    utc, rows, values = (
        np.concatenate([getattr(part, name) for part in parts], axis=-1) for name in ("utc", "rows", "values")
    )
    return replace(hours, utc=utc, rows=_distinct(rows, int(hours.rows.max())), values=values)


def whole_span(hours: Hours) -> dict[str, tuple[int, int]]:
    return {"": (int(hours.utc[0]), int(hours.utc[-1]) + HOUR)}


def _span(hours: Hours, start: int, end: int, timezone: str, findings: Findings, fill: bool, advice: str) -> Hours:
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
    gaps = absent + [
        gap
        for index in incomplete
        for gap in _gaps(part, ~np.isnan(part.values[index]), start, end, part.names[index], timezone)
        if not any(gap[0].message == other[0].message for other in absent[:100])
    ]
    unfilled = [(gap, length) for gap, length in gaps if not fill or length > min(MAX_FILLED_HOURS, len(part.utc))]
    if unfilled:
        raise InputError(first_few(replace(gap, message=_advised(gap, length, advice)) for gap, length in unfilled))
    count = sum(length for _, length in gaps)
    first = listed((f"{gap.column}: " * bool(gap.column) + gap.message for gap, _ in gaps), 3)
    findings.warn(
        Problem(f"{count:,} missing hours or cells are filled from those around them ({first}).", part.source)
    )
    return _filled(part, start, end)


def _advised(gap: Problem, length: int, advice: str) -> str:
    if length > MAX_FILLED_HOURS:
        return f"{gap.message}. Add them: at most {MAX_FILLED_HOURS} hours in a row can be filled."
    return f"{gap.message}. Add {'it' if length == 1 else 'them'}, or {advice}."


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


def _filled(part: Hours, start: int, end: int) -> Hours:
    """Short gaps are bridged by a line. Longer ones keep the daily shape, from the same hour on the days around."""
    utc = np.arange(start, end, HOUR)
    places = (part.utc - start) // HOUR
    rows, values = np.zeros(len(utc), dtype=np.int64), np.full((len(part.names), len(utc)), np.nan)
    rows[places], values[:, places] = part.rows, part.values
    for name, column in zip(part.names, values, strict=True):
        missing = np.isnan(column)
        if missing.all():
            raise InputError(Problem("has no values from which to fill its gaps.", part.source, column=name))
        run = np.cumsum(~missing)
        long = missing & (np.bincount(run, missing)[run] > _SHORT_GAP_HOURS)
        for hour in range(24):
            _interpolate(column[hour::24], long[hour::24])
        _interpolate(column, np.isnan(column))
    return replace(part, utc=utc, rows=rows, values=values)


def _interpolate(values: np.ndarray, wanted: np.ndarray) -> None:
    known = np.flatnonzero(~np.isnan(values))
    if len(known):
        values[wanted] = np.interp(np.flatnonzero(wanted), known, values[known])
