"""Join zones from any number of files into one table of consecutive hours."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from tiebenefits.schemas.checks.findings import Findings, listed, suggestion
from tiebenefits.schemas.checks.plausibility import odd_load
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.inputs.forms.sheet import Sheet
from tiebenefits.tasks.inputs.forms.text import key
from tiebenefits.tasks.inputs.hours.clock import local_text
from tiebenefits.tasks.inputs.hours.series import Hours, without_gaps
from tiebenefits.tasks.inputs.importing.load.files import contents_of, sheets_of
from tiebenefits.tasks.inputs.importing.load.readings import Choices, hourly_readings
from tiebenefits.tasks.inputs.values.dates import HOUR

Pieces = dict[str, list[tuple[str, pd.Series]]]  # for each zone, the name of each file and its values by the hour

_SYSTEM_TOTAL = "ISO NE CA"
_AS_OPTIONS = {
    'set `date_order = "month-first"` or "day-first" under [reading] in study.toml': "give --date-order",
    'Set `decimal_mark = "."` or "," under [reading] in study.toml': "Give --decimal-mark",
    'Set `clock = "standard"` or "local" under [reading] in study.toml': "Give --clock standard or --clock local",
    ", or name its code page with `encoding` under [reading]": "",
    "set `timezone` in study.toml": "give --timezone",
    "`timezone`": "--timezone",
    "head them `hour_ending`": "give --hour-ending",
    "; `tiebenefits import-load` averages shorter readings": "",
}


def import_load(paths: Iterable[Path], choices: Choices, name: str = "load") -> tuple[pd.DataFrame, Findings]:
    """A `load` table, and the warnings and notes that go with it. `name` is the file that it will be written to."""
    findings = Findings()
    try:
        pieces = _selected(_read(paths, choices, findings), choices, findings)
        series = {zone: _one_series(zone, parts, choices.settings.timezone) for zone, parts in pieces.items()}
        load = _joined(series, choices, findings)
    except InputError as error:
        raise InputError(map(_for_the_command, error.problems)) from None
    load.index = pd.RangeIndex(2, len(load) + 2)
    findings.warn(odd_load(load, name))
    findings.warnings = [_for_the_command(warning) for warning in findings.warnings]
    return load, findings


def _for_the_command(problem: Problem) -> Problem:
    """The readers' advice names settings, and here there are options instead."""
    message = problem.message
    for setting, option in _AS_OPTIONS.items():
        message = message.replace(setting, option)
    return replace(problem, message=message)


def _read(paths: Iterable[Path], choices: Choices, findings: Findings) -> Pieces:
    pieces: Pieces = {}
    headings: dict[str, str] = {}
    for name, data in contents_of(paths, findings):
        with findings.collecting():
            sheets = sheets_of(name, data, None, findings)
            headings |= {key(heading): heading for sheet in sheets.values() for heading in sheet.header}
            _add_file(pieces, name, sheets, choices, findings)
    findings.raise_errors()
    _check_known("--column", choices.columns, headings)
    return pieces


def _add_file(pieces: Pieces, name: str, sheets: dict[str, Sheet], choices: Choices, findings: Findings) -> None:
    warned, by_zone = len(findings.warnings), len(sheets) > 1
    for title, sheet in sheets.items():
        if by_zone and not choices.keeps(title):
            pieces.setdefault(title, [])
            continue
        for hours in hourly_readings(sheet, title if by_zone else None, choices, findings):
            for zone, values in zip(hours.names, hours.values, strict=True):
                pieces.setdefault(zone, []).append((hours.source, pd.Series(values, hours.utc).dropna()))
    if by_zone:  # every sheet has the same clock changes, and once is enough to hear of them
        findings.warnings[warned:] = dict.fromkeys(
            replace(warning, file=name) for warning in findings.warnings[warned:]
        )


def _check_known(option: str, asked: Iterable[str], known: Mapping[str, str]) -> None:
    if unknown := [name for name in asked if key(name) not in known]:
        raise InputError(
            Problem(f"{option} names {name!r}, which is in none of the files. {suggestion(name, known.values())}")
            for name in unknown
        )


def _selected(pieces: Pieces, choices: Choices, findings: Findings) -> Pieces:
    """Rename the zones, then keep those that are asked for under either name."""
    _check_known("--rename", choices.renames, {key(zone): zone for zone in pieces})
    names = {zone: choices.name_of(zone) for zone in pieces}
    _check_known("--zone", choices.zones, {key(name): name for name in (*names, *names.values())})
    selected: Pieces = {}
    for zone in filter(choices.keeps, pieces):
        selected.setdefault(names[zone], []).extend(pieces[zone])
    if _SYSTEM_TOTAL in selected and len(selected) > 1:
        findings.note(f"{_SYSTEM_TOTAL} is the sum of New England's zones. Use --zone to keep either it or them.")
    if taken := {"timestamp", "weather_year"} & set(selected):
        raise InputError(f"A zone cannot be called {listed(taken)}. Give it another name with --rename.")
    return selected


def _one_series(zone: str, parts: list[tuple[str, pd.Series]], timezone: str) -> pd.Series:
    """Files may overlap, as long as they agree."""
    joined = pd.concat([values for _, values in parts]).sort_index(kind="stable")
    if joined.empty:
        raise InputError(Problem(f"has no values for {zone!r}. Leave it out with --zone.", parts[0][0]))
    differing = np.flatnonzero((np.diff(joined.index) == 0) & (np.abs(np.diff(joined.to_numpy())) > 1e-6))
    if len(differing):
        hour = joined.index[differing[0]]
        claims = listed(f"{values[hour]:g} in {source}" for source, values in parts if hour in values.index)
        message = f"{zone!r} has different values for the hour beginning {local_text(hour, timezone)}: {claims}."
        raise InputError(f"{message} Import only one of them, or give each its own zone name.")
    return joined[~joined.index.duplicated()]


def _joined(series: dict[str, pd.Series], choices: Choices, findings: Findings) -> pd.DataFrame:
    timezone = choices.settings.timezone
    spans: dict[tuple[int, int], list[str]] = {}
    for zone, values in series.items():
        spans.setdefault((int(values.index[0]), int(values.index[-1])), []).append(zone)
    first, last = max(span[0] for span in spans), min(span[1] for span in spans)
    covered = "; ".join(
        f"{listed(zones, 3)} from {local_text(start, timezone)} to {local_text(end, timezone)}"
        for (start, end), zones in spans.items()
    )
    if first > last or any((start - first) % HOUR for start, _ in spans):
        raise InputError(f"The zones have no hour in common: {covered}. If a zone changed its name, use --rename.")
    if len(spans) > 1:
        kept = f"{local_text(first, timezone)} to {local_text(last, timezone)}"
        findings.warn(Problem(f"Only the hours that every zone has are kept, {kept}. The files cover {covered}."))
    table = pd.DataFrame(series).sort_index()
    hours = Hours("", table.index.to_numpy(), np.zeros(len(table), dtype=int), list(series), table.to_numpy().T)
    fill = choices.settings.reading.fill_gaps
    return without_gaps(
        hours, {"": (first, last + HOUR)}, timezone, findings, fill=fill, advice="give --fill-gaps"
    ).frame()
