"""A name that differs from exactly one known name only in letter case is that name."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from tiebenefits.schemas.case import TABLES
from tiebenefits.schemas.checks.findings import Findings
from tiebenefits.schemas.project.tables import HOURLY_TABLES
from tiebenefits.schemas.settings import Settings
from tiebenefits.tasks.inputs.hours.series import Hours

_TIES = "links.tie ties.tie"
# Where names are defined, for the columns whose descriptions do not say it all.
_HOMES = {
    "ties.tie": "links.tie",
    "ties.area": "zones.area",
    "tsa_outage_rates.category": "units.category storage.category",
    "localities.zone": "zones.zone zone_impacts.zone",
    "demand_curves.region": "zones.area",
    "project_links.link": "links.link",
    "project_units.unit": "units.unit",
    "project_interfaces.interface": "interfaces.interface",
    **{
        f"{table}.{name}": f"{name}s.{name} project_{name}s.{name}"
        for table in ("project_interface_links", "project_limits")
        for name in ("link", "interface")
    },
}
_SETTINGS = {
    ("", "study_area"): "zones.area",
    ("allocation", "hqicc_tie"): _TIES,
    ("network", "relaxed_interfaces"): "interfaces.interface",
    ("requirements", "proxy_zone"): "zones.zone",
}


class Speller:
    """Respells names in the tables that are read so far, in place."""

    def __init__(
        self,
        frames: dict[str, pd.DataFrame],
        hours: dict[str, Hours],
        files: dict[str, str],
        study_area: str,
        findings: Findings,
    ) -> None:
        self.study_area = study_area
        self.frames, self.hours, self.files, self.findings = frames, hours, files, findings

    def respell_tables(self) -> None:
        for table, frame in self.frames.items():
            for column in (column for column in TABLES[table].columns if column.name in frame):
                homes = (
                    _HOMES.get(f"{table}.{column.name}") or _TIES * (column.refers_to == "ties.tie") or column.refers_to
                )
                # A row that a project adds defines its name.
                is_new = (
                    frame["change"] == "add" if "change" in frame and (column.name,) == TABLES[table].key else False
                )
                names = frame[column.name].mask(pd.Series(is_new, frame.index)).dropna()
                if homes and (meant := self._meant(names.unique(), homes, table)):
                    frame.loc[names.index, column.name] = names.replace(meant)
        for table in (table.name for table in HOURLY_TABLES if table.name in self.hours):
            headings = self.hours[table].names
            meant = self._meant(headings, "locations.location", table)
            respelt = [meant.get(name, name) for name in headings]
            if len(set(respelt)) == len(respelt):
                self.hours[table] = replace(self.hours[table], names=respelt)

    def respelt(self, settings: Settings) -> Settings:
        for (section, name), homes in _SETTINGS.items():
            owner: Any = getattr(settings, section) if section else settings
            value = getattr(owner, name) or ()
            if meant := self._meant([value] if isinstance(value, str) else value, homes, "settings"):
                value = meant[value] if isinstance(value, str) else tuple(meant.get(item, item) for item in value)
                owner = owner.model_copy(update={name: value})
                settings = settings.model_copy(update={section: owner}) if section else owner
        return settings

    def _meant(self, names: Iterable[str], homes: str, table: str) -> dict[str, str]:
        known: dict[str, set[str]] = {}
        for name in self._defined(homes):
            known.setdefault(name.casefold(), set()).add(name)
        alike = {name: known.get(name.casefold(), set()) for name in names}
        meant = {name: min(others) for name, others in alike.items() if len(others) == 1 and name not in others}
        for name, other in meant.items():
            self.findings.note(f"{name!r} is taken to be {other!r}.", self.files.get(table))
        return meant

    def _defined(self, homes: str) -> Iterator[str]:
        for table, _, column in (home.partition(".") for home in homes.split()):
            if table in self.hours:
                yield from self.hours[table].names
            elif column in self.frames.get(table, ()):
                yield from self.frames[table][column].dropna().unique()
            elif column == "area":  # a project's case may have no zones
                yield self.study_area
