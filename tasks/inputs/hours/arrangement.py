"""Work out what each column of an hourly table holds: the time, the zone, or values."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from tiebenefits.schemas.checks.findings import Findings, listed
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.settings import Settings
from tiebenefits.tasks.inputs.forms.sheet import Cells, Sheet, cell_text, is_blank
from tiebenefits.tasks.inputs.forms.text import key
from tiebenefits.tasks.inputs.hours.layouts import (
    BESIDE_LOAD,
    IDENTIFIERS,
    LOAD_WORDS,
    NOT_POWER,
    TOTALS,
    VALUE_HEADINGS,
    ZONE_HEADINGS,
    Layout,
    layout_of,
)
from tiebenefits.tasks.inputs.hours.time_columns import Roles, has_hours, heading_clock, heading_words, time_columns
from tiebenefits.tasks.inputs.values.cells import distinct
from tiebenefits.tasks.inputs.values.dates import DAY, HOUR, read_hour
from tiebenefits.tasks.inputs.values.numbers import holds_words

_EXCEL_MIDNIGHT = re.compile(r"^(1 day, 0:00:00|1900-01-01( 00:00:00)?)$")
_HOUR_HEADING = re.compile(
    r"(?:(?P<ending>he|h(?:ou)?r[ _]?end(?:ing)?)|(?P<beginning>hb|h(?:ou)?r[ _]?beg(?:inning)?)"
    r"|hour|hr|h|period|load|mw)?[ _.-]*(?P<hour>\d[\d:]* ?(?:[ap]m|[x*])?)(?:[ _]*\(?mwh?\)?)?"
)


@dataclass(frozen=True)
class Choices:
    """What the user asks for. Headings and zones match in any case or spacing."""

    settings: Settings
    columns: Sequence[str] = ()
    zones: Sequence[str] = ()
    renames: Mapping[str, str] = field(default_factory=dict)
    hour_ending: bool = False
    time_columns: Sequence[str] = ()
    zone_columns: Sequence[str] = ()
    part_columns: Sequence[str] = ()
    name_by_file: bool = False
    is_timezone_assumed: bool = False

    def name_of(self, zone: str) -> str:
        return next((new for old, new in self.renames.items() if key(old) == key(zone)), zone)

    def asks_for(self, zone: str) -> bool:
        return any(key(name) in (key(zone), key(self.name_of(zone))) for name in self.zones)

    def mentions(self, zone: str) -> bool:
        return key(zone) in map(key, (*self.zones, *self.renames))

    def keeps(self, zone: str) -> bool:
        return not self.zones or self.asks_for(zone)


@dataclass(frozen=True)
class Arrangement:
    """A sheet with a row for each time or, given a `zone` column, for each time and zone or `part` of one."""

    sheet: Sheet
    layout: Layout
    times: Roles
    zone: int | None = None
    part: int | None = None

    def others(self) -> list[int]:
        taken = {*self.times, self.zone, self.part}
        return [index for index, heading in enumerate(self.sheet.header) if key(heading) and index not in taken]

    def is_total(self, name: str) -> bool:
        return key(name) in (*TOTALS, *self.layout.totals)


@dataclass(frozen=True)
class Zone:
    name: str
    within: str
    parts: dict[str, np.ndarray]  # the positions of each one's rows


def arranged(sheet: Sheet, choices: Choices, findings: Findings, names: Collection[str] = ()) -> Arrangement:
    """`names` are headings that are known to stand over values."""
    layout = layout_of(sheet.header)
    sheet = _of_one_kind(sheet, *layout.rows, findings)
    found = Arrangement(sheet, layout, time_columns(sheet, names, choices.time_columns or layout.time.split()))
    if not has_hours(sheet, found.times):
        found = _with_a_row_for_each_hour(found, choices)
    if not set(map(key, names)).isdisjoint(key(found.sheet.header[index]) for index in found.others()):
        return found
    zone = _first(found, (*choices.zone_columns, found.layout.zone, *ZONE_HEADINGS))
    found = replace(found, zone=_zone_by_content(found, findings) if zone is None else zone)
    return replace(found, part=_first(found, (*choices.part_columns, found.layout.part)))


def _of_one_kind(sheet: Sheet, heading: str, kind: str, findings: Findings) -> Sheet:
    for name, column in zip(sheet.header, sheet.columns, strict=True):
        if heading and key(name) == heading and 0 < (kept := np.asarray(column == kind)).sum() < len(kept):
            findings.note(f"only the rows whose {name} is {kind} are read.", sheet.source)
            return replace(sheet, columns=[column[kept] for column in sheet.columns], rows=sheet.rows[kept])
    return sheet


def _first(found: Arrangement, headings: Sequence[str]) -> int | None:
    by_key = {key(found.sheet.header[index]): index for index in reversed(found.others())}
    return next((by_key[name] for name in map(key, headings) if name in by_key), None)


def _zone_by_content(found: Arrangement, findings: Findings) -> int | None:
    """Where times recur, the one column of words that tells their rows apart."""
    sheet = found.sheet
    worded = [index for index in found.others() if holds_words(sheet.columns[index])]
    if not worded or not found.times:
        return None
    cells = {index: sheet.columns[index] for index, role in found.times.items() if role != "unused"}
    times = pd.DataFrame({index: distinct(column)[1] for index, column in cells.items()})
    if times.duplicated().mean() < 0.4:
        return None
    fitting = [i for i in worded if times.assign(zone=distinct(sheet.columns[i])[1]).duplicated().mean() < 0.05]
    if len(fitting) != 1:
        return None
    findings.note(f"{sheet.header[fitting[0]]} is taken to name the zones.", sheet.source)
    return fitting[0]


def _with_a_row_for_each_hour(found: Arrangement, choices: Choices) -> Arrangement:
    """Unfold a table that has a row for each day and a column for each hour. Any other is left as it is."""
    sheet = found.sheet
    headings = [_EXCEL_MIDNIGHT.sub("24:00", heading.lower()) for heading in sheet.header]
    headings = [re.sub(r"^(\D*\d\d?)00$", r"\1:00", heading) for heading in headings]
    matches = {index: _HOUR_HEADING.fullmatch(headings[index]) for index in found.others()}
    hours = {index: hour for index, match in matches.items() if match and (hour := read_hour(match["hour"]))}
    if not {hour[0] for hour in hours.values()} >= set(range(HOUR, DAY, HOUR)):
        return found
    edges = [edge for edge in ("ending", "beginning") if any(match and match[edge] for match in matches.values())]
    role = edges[0] if edges else "hour"
    labels = np.array([match["hour"] for index, match in matches.items() if match and index in hours], dtype=object)
    seconds = pd.Series([hour[0] for hour in hours.values()])
    if seconds.iloc[-1] == 0 < seconds[0] < seconds[1]:  # 01:00 ... 23:00, 00:00
        labels[-1] = "24:00"
    values = np.column_stack([_as_objects(sheet.columns[index]) for index in hours]).ravel()
    days, labels = np.repeat(np.arange(len(sheet.rows)), len(hours)), np.tile(labels, len(sheet.rows))
    kept = np.ones(len(values), dtype=bool)
    if len(hours) > 24:  # with a column for the fall's extra hour, a blank is an hour that the day does not have
        is_extra = np.tile((seconds > DAY) | seconds.duplicated(), len(sheet.rows))
        is_unused = is_extra & np.array([cell_text(cell) in ("0", "0.0", "0.00") for cell in values])
        kept = ~is_unused & ~(is_blank(values) & (is_extra | (not choices.settings.reading.fill_zeros)))
    naming = set(map(key, (*choices.zone_columns, *choices.part_columns, *ZONE_HEADINGS)))
    beside = [
        *found.times,
        *(
            i
            for i in found.others()
            if i not in hours and (key(sheet.header[i]) in naming or holds_words(sheet.columns[i]))
        ),
    ]
    clock = heading_clock(sheet.header[min(hours)])
    unfolded = replace(
        sheet,
        header=[*(sheet.header[index] for index in beside), f"hour {clock}".strip(), "MW"],
        columns=[*(sheet.columns[index][days[kept]] for index in beside), labels[kept], values[kept]],
        rows=sheet.rows[days[kept]],
    )
    times = dict(enumerate(found.times.values())) | {len(beside): role}
    layout = replace(found.layout, name="a row for each day", values=("mw",), named_by_file=True)
    return Arrangement(unfolded, layout, times)


def _as_objects(cells: Cells) -> np.ndarray:
    return np.where(pd.isna(cells), "", np.asarray(cells, dtype=object))


def value_columns(found: Arrangement, choices: Choices, findings: Findings, *, only_one: bool) -> list[int]:
    """The columns that are asked for, or else the one that is known to hold the load, or else all that hold numbers."""
    sheet, others = found.sheet, found.others()
    by_key = {key(sheet.header[index]): index for index in others}
    if len(by_key) < len(others):
        raise InputError(Problem("has two columns with the same heading. Keep one.", sheet.source, sheet.header_row))
    for index in (index for index, heading in enumerate(sheet.header) if index and not heading):
        if index not in found.times and not is_blank(sheet.columns[index]).all():
            findings.warn(Problem(f"column {index + 1} has no heading, so it is not read.", sheet.source))
    chosen = [by_key[name] for name in dict.fromkeys(map(key, choices.columns)) if name in by_key]
    usual = _first(found, (*found.layout.values, *VALUE_HEADINGS, *["mw", "value"] * (found.zone is not None)))
    candidates = [index for name, index in by_key.items() if name not in IDENTIFIERS]
    usable = [index for index in candidates if not holds_words(sheet.columns[index])]
    # With files from several publishers, a column that is asked for need not be in those that have only one.
    if not chosen and (not choices.columns or len(usable) == 1):
        loads = _loads({index: sheet.header[index] for index in usable})
        wanted = [index for index in loads if not found.is_total(sheet.header[index])]
        zones = [index for index in usable if index in wanted or choices.mentions(sheet.header[index])]
        chosen = [usual] if usual is not None else zones or loads or usable
        if passed := [
            sheet.header[index]
            for index in candidates
            if index not in chosen and key(sheet.header[index]) != found.layout.within
        ]:
            read = f"{sheet.header[chosen[0]]} is the column read, and " if len(chosen) == 1 else ""
            message = f"{read}these are passed over: {listed(passed)}. `tiebenefits import-load --column` chooses."
            findings.note(message, sheet.source.split(", sheet ")[0])
    if not chosen or (only_one and len(chosen) > 1) or set(chosen) & set(candidates) - set(usable):
        headings = listed((sheet.header[index] for index in usable), 20) or "none"
        message = f"choose one column of numbers with `tiebenefits import-load --column`. It has {headings}."
        raise InputError(Problem(message, sheet.source, sheet.header_row))
    return chosen


def _loads(headings: Mapping[int, str]) -> list[int]:
    """Prices and weather are never load. Forecasts and generation may be what is wanted, unless load is beside them."""
    words = {index: set(heading_words(name)) for index, name in headings.items() if not re.search("[$€£°]", name)}
    power = [index for index in words if words[index].isdisjoint(NOT_POWER)]
    loads = [index for index in power if words[index].isdisjoint(BESIDE_LOAD)]
    return loads if any(word in key(headings[index]) for index in loads for word in LOAD_WORDS) else power


def zones_of(found: Arrangement, findings: Findings) -> list[Zone]:
    """The zones that the rows name, in the order in which they first appear."""
    sheet, within = found.sheet, _first(found, [found.layout.within])
    columns = {"within": within, "zone": found.zone, "part": found.part}
    names, codes = {}, np.zeros(len(sheet.rows), dtype=np.int64)
    for role, index in columns.items():
        if index is not None:
            cells, places = distinct(sheet.columns[index])
            renumbered, texts = pd.factorize(np.array([cell_text(cell) for cell in cells], dtype=object))
            names[role], codes = texts[renumbered[places]], codes * len(texts) + renumbered[places]
            if "" in texts:
                position = int(np.argmax(names[role] == ""))
                raise InputError(sheet.problem(position, index, "is blank. Name the zone of each reading."))
    zones: dict[tuple[str, str], dict[str, np.ndarray]] = {}
    for positions in sorted(pd.Series(codes).groupby(codes).indices.values(), key=lambda positions: positions[0]):
        group, zone, part = (names[role][positions[0]] if role in names else "" for role in columns)
        zones.setdefault((group, zone), {})[part] = positions
    every = pd.Series([zone for _, zone in zones])
    if shared := set(every[every.duplicated()]):
        findings.note(f"{listed(sorted(shared))} recur, so each is named with its authority.", sheet.source)
    return [Zone(f"{group}-{zone}" if zone in shared else zone, group, parts) for (group, zone), parts in zones.items()]
