"""Each difference between two cases, and which of them cannot be made without another."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import pandas as pd

from tiebenefits.schemas.case import TABLES, Case
from tiebenefits.schemas.checks.network import implied_ties
from tiebenefits.schemas.section import Section
from tiebenefits.schemas.tables import STUDY_TABLES

HOURLY = ("load", "profiles")
TIME = ["timestamp", "weather_year"]
BY_ROW = [table.name for table in STUDY_TABLES if not table.hourly and table.name != "states"]
_DATED = (*HOURLY, "weather_years", "maintenance")
# The annual figures do not rest on these, but for the seed and the years, which are sampling and no edit.
_NOT_EDITS = (
    *("format", "name", "note", "reading", "review", "requirements", "project", "seasons"),
    *("simulation.seed", "simulation.years", "simulation.target_se_mw", "simulation.max_years"),
)

Row = dict[str, Any]


class Edit(NamedTuple):
    """A row that was added, changed or removed, a column of an hourly table, or a setting."""

    table: str
    key: Hashable


CALENDAR = Edit("load", None)  # other hours, which no column of the old year fits


class Differences:
    """`labels` has every edit, with the name of its group if it stands alone."""

    def __init__(self, old: Case, new: Case) -> None:
        self.old, self.new = old, new
        self.rows = {name: (_by_key(old, name), _by_key(new, name)) for name in BY_ROW}
        self.labels = dict(self._labelled())

    def _labelled(self) -> Iterator[tuple[Edit, str]]:
        area_of = dict(pd.concat([self.old["zones"], self.new["zones"]])[["zone", "area"]].itertuples(index=False))
        if _differ(self.old["load"][TIME], self.new["load"][TIME]):
            yield CALENDAR, "load"
        for name in HOURLY:
            for column in {*series_of(self.old, name), *series_of(self.new, name)}:
                if _differ(self.old[name].filter([column]), self.new[name].filter([column])):
                    yield Edit(name, column), f"load: {area_of[column]}" if name == "load" else name
        for name, (old, new) in self.rows.items():
            for key in old.keys() | new.keys():
                if old.get(key) != new.get(key):
                    row = new.get(key) or old[key]
                    yield Edit(name, key), f"units: {area_of[row['zone']]}" if name == "units" else name
        before, after = _settings(self.old), _settings(self.new)
        for path in before:
            if before[path] != after[path]:
                yield Edit("settings", path), f"settings: {path.partition('.')[0]}"

    def needs(self) -> Iterator[tuple[Edit, Edit]]:
        """Pairs of an edit, and one that it comes or goes with."""
        providers = self._providers()
        for edit in self.labels:
            needed = [other for name in self._names_used(edit) for other in providers[name]]
            if edit.table == "ties":
                needed += self._links_behind(edit)
            if CALENDAR in self.labels and (edit.table in _DATED or edit == ("settings", "timezone")):
                needed.append(CALENDAR)
            yield from ((edit, other) for other in needed if other != edit)

    def _versions(self, edit: Edit) -> list[Row]:
        return [side[edit.key] for side in self.rows.get(edit.table, ()) if edit.key in side]

    def _names_used(self, edit: Edit) -> Iterator[tuple[str, Hashable]]:
        if edit.table == "load":
            yield "zones.zone", edit.key
        for row in self._versions(edit):
            yield from ((one.refers_to, row[one.name]) for one in TABLES[edit.table].columns if one.refers_to)

    def _providers(self) -> dict[tuple[str, Hashable], list[Edit]]:
        """The edits that bring in or take away a name, by ("table.column", name)."""
        found: dict[tuple[str, Hashable], list[Edit]] = defaultdict(list)
        for profile in set(series_of(self.old, "profiles")) ^ set(series_of(self.new, "profiles")):
            found["profiles.*", profile].append(Edit("profiles", profile))
        targets = {one.refers_to for name in BY_ROW for one in TABLES[name].columns if one.refers_to} - {"profiles.*"}
        for target in targets:
            table, column = target.split(".")
            for home in [table, "storage"] if table == "units" else [table]:  # A store is named as a unit is.
                one_sided = set(self.old[home][column]) ^ set(self.new[home][column])
                for key, row in (*self.rows[home][0].items(), *self.rows[home][1].items()):
                    if row[column] in one_sided:
                        found[target, row[column]].append(Edit(home, key))
        return found

    def _links_behind(self, edit: Edit) -> list[Edit]:
        """The reader fills in a tie's row from its links, but for a capability that the user states."""
        rows, capability = self._versions(edit), "import_capability_mw"
        tie = rows[0]["tie"]
        if len(rows) == 2 and rows[0]["area"] == rows[1]["area"]:
            implied = [implied_ties(case)[capability][tie] for case in (self.old, self.new)]
            if implied != [row[capability] for row in rows]:
                return []
        edited = (other for other in self.labels if other.table == "links")
        return [other for other in edited if any(row["tie"] == tie for row in self._versions(other))]


def series_of(case: Case, name: str) -> list[str]:
    return [str(column) for column in case[name] if column not in TIME]


def _differ(old: pd.DataFrame, new: pd.DataFrame) -> bool:
    return old.shape != new.shape or bool((old.reset_index(drop=True) != new.reset_index(drop=True)).any(axis=None))


def _by_key(case: Case, name: str) -> dict[Hashable, Row]:
    """In the table's order. A row of a table with no key is known by its content, and by how often that came before."""
    # A zone's forecast peak is in its load by now.
    columns = [column.name for column in TABLES[name].columns if (name, column.name) != ("zones", "peak_mw")]
    table = case[name][columns].astype(object)
    rows: dict[Hashable, Row] = {}
    seen = Counter[Hashable]()
    for values in table.where(table.notna(), None).itertuples(index=False):
        row = dict(zip(columns, values, strict=True))
        key = tuple(row[column] for column in TABLES[name].key or columns)
        rows[key, seen[key]] = row
        seen[key] += 1
    return rows


def _settings(case: Case) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in case.settings.narrowed(_NOT_EDITS, keep=False):
        found |= {f"{name}.{key}": one for key, one in value} if isinstance(value, Section) else {name: value}
    return found
