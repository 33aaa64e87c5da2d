"""The edits that turn one case into another, in groups, and the case that has only some of those groups."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

import pandas as pd
from scipy.cluster.hierarchy import DisjointSet

from tiebenefits.engine.explain.differences import BY_ROW, CALENDAR, HOURLY, TIME, Differences, Edit, series_of
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.settings import Settings


class Edits:
    """`groups` are named after the tables. An edit that cannot stand without another is in that one's group."""

    def __init__(self, old: Case, new: Case) -> None:
        self.old, self.new = old, new
        self._differences = Differences(old, new)
        self.groups = _grouped(self._differences)

    def merge(self, names: Collection[str]) -> None:
        self.groups[" + ".join(sorted(names))] = set().union(*(self.groups.pop(name) for name in names))
        self.groups = dict(sorted(self.groups.items()))

    def case_with(self, names: Collection[str]) -> Case:
        """The old case with these groups of edits made."""
        if len(names) == len(self.groups):
            return self.new
        if not names:
            return self.old
        made = {edit for name in names for edit in self.groups[name]}
        tables = {name: self._rows_with(name, made) for name in BY_ROW}
        tables |= {name: self._columns_with(name, made) for name in HOURLY}
        kept = {name: table for name, table in tables.items() if len(table)}
        return replace(self.old, settings=self._settings_with(made), tables=kept)

    def _rows_with(self, name: str, made: set[Edit]) -> pd.DataFrame:
        old, new = self._differences.rows[name]
        stay = self.old[name].loc[[Edit(name, key) not in made for key in old]]
        come = self.new[name].loc[[Edit(name, key) in made for key in new]]
        return pd.concat([rows for rows in (stay, come) if len(rows)] or [stay], ignore_index=True)

    def _columns_with(self, name: str, made: set[Edit]) -> pd.DataFrame:
        if CALENDAR in self._differences.labels:
            return (self.new if CALENDAR in made else self.old)[name]
        stay = self.old[name][[one for one in series_of(self.old, name) if Edit(name, one) not in made]]
        come = self.new[name][[one for one in series_of(self.new, name) if Edit(name, one) in made]]
        parts = [part.reset_index(drop=True) for part in (self.old["load"][TIME], stay, come) if not part.empty]
        return pd.concat(parts, axis=1) if len(parts) > 1 else pd.DataFrame()

    def _settings_with(self, made: set[Edit]) -> Settings:
        settings, changed = self.old.settings.model_dump(), self.new.settings.model_dump()
        for section, _, name in (str(edit.key).rpartition(".") for edit in made if edit.table == "settings"):
            (settings[section] if section else settings)[name] = (changed[section] if section else changed)[name]
        return Settings.model_validate(settings)


def _grouped(differences: Differences) -> dict[str, set[Edit]]:
    """An edit that others need takes them into its group. If one of those needs two groups, the two are joined."""
    labels, needs = differences.labels, list(differences.needs())
    together, joined = DisjointSet(labels), DisjointSet(set(labels.values()))
    for edit, needed in needs:
        together.merge(edit, needed)
    followers = {edit for edit, _ in needs}
    led = [(part, [labels[edit] for edit in part - followers or part]) for part in together.subsets()]
    for _, (first, *others) in led:
        for other in others:
            joined.merge(first, other)
    groups: dict[frozenset[str], set[Edit]] = defaultdict(set)
    for part, leaders in led:
        groups[frozenset(joined.subset(leaders[0]))] |= part
    return dict(sorted((_name(leaders, edits), edits) for leaders, edits in groups.items()))


def _name(labels: Collection[str], edits: set[Edit]) -> str:
    tables = {edit.table for edit in edits}
    implied = {"ties"} if "links" in tables else set()
    others = sorted(tables - implied - {label.partition(":")[0] for label in labels})
    return " + ".join(sorted(labels)) + (f" (with {', '.join(others)})" if others else "")
