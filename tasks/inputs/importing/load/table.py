"""Read the zones that are asked for from every file, as load or as profiles."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd

from tiebenefits.schemas.checks.findings import Findings, listed
from tiebenefits.schemas.checks.plausibility import odd_load
from tiebenefits.schemas.checks.sizes import MAX_MW
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.tables import LOAD
from tiebenefits.tasks.inputs.forms.sheet import Sheet
from tiebenefits.tasks.inputs.forms.text import key
from tiebenefits.tasks.inputs.forms.totals import without_total
from tiebenefits.tasks.inputs.hours.arrangement import Arrangement, Choices, arranged, value_columns, zones_of
from tiebenefits.tasks.inputs.hours.readings import read_hours
from tiebenefits.tasks.inputs.hours.series import Hours
from tiebenefits.tasks.inputs.hours.sheets import sheets_of
from tiebenefits.tasks.inputs.importing.files import contents_of
from tiebenefits.tasks.inputs.importing.load.joining import joined
from tiebenefits.tasks.inputs.importing.options import advising_options, amount, check_known, pairs


def import_load(
    paths: Sequence[Path], choices: Choices, name: str = "load", ratings: Sequence[str] = ()
) -> tuple[pd.DataFrame, Findings]:
    """A `load` table, and the warnings and notes that go with it. `name` is the file that it will be written to.

    With `ratings`, each written as MW or NAME=MW, it is a `profiles` table instead.
    """
    with advising_options() as findings:
        collector = _Collector(choices, findings, len(paths) == 1 and paths[0].is_file() and paths[0].suffix != ".zip")
        for file, data in contents_of(paths, findings):
            with findings.collecting():
                collector.add_file(file, sheets_of(file, data, choices, findings))
        table = joined(collector.finished(), choices.settings, findings)
        table.index = pd.RangeIndex(2, len(table) + 2)
        if ratings:
            table = _as_profiles(table, ratings, name, findings)
        else:
            findings.warn(odd_load(table, name))
            findings.warn(_sums_of_the_others(table, name))
    return table, findings


@dataclass
class _Collector:
    choices: Choices
    findings: Findings
    has_one_file: bool
    pieces: dict[str, list[Hours]] = field(default_factory=dict)
    headings: list[str] = field(default_factory=list)
    zones: list[str] = field(default_factory=list)  # all that the files name, kept or not

    def add_file(self, file: str, sheets: Mapping[str, Sheet]) -> None:
        warned, by_sheet = len(self.findings.warnings), len(sheets) > 1
        for title, sheet in sheets.items():
            self.headings += sheet.header
            if not len(sheet.rows):
                raise InputError(Problem("has a header but no readings.", sheet.source))
            found = arranged(without_total(sheet, self.findings), self.choices, self.findings)
            if found.zone is None:
                tables = self._by_column(found, PurePosixPath(file).stem, title if by_sheet else None)
            else:
                tables = self._by_row(found)
            for hours in tables:
                for zone, values in zip(hours.names, hours.values, strict=True):
                    piece = replace(hours, names=[zone], values=values[None])
                    if self.choices.keeps(zone) or found.zone is not None:
                        self.pieces.setdefault(self.choices.name_of(zone), []).append(piece)
        if by_sheet:  # every sheet has the same clock changes, and once is enough to hear of them
            warnings = self.findings.warnings
            warnings[warned:] = dict.fromkeys(replace(warning, file=file) for warning in warnings[warned:])

    def _by_column(self, found: Arrangement, stem: str, title: str | None) -> Iterator[Hours]:
        choices, header = self.choices, found.sheet.header
        if title is not None and not choices.keeps(title):
            self.zones.append(title)
            return
        chosen = value_columns(found, choices, self.findings, only_one=title is not None or choices.name_by_file)
        columns = {header[index]: index for index in chosen}
        keeps_heading = (
            len(chosen) > 1 or choices.mentions(header[chosen[0]]) or (choices.columns and self.has_one_file)
        )
        if title is not None or choices.name_by_file or (found.layout.named_by_file and not keeps_heading):
            columns = {title or stem: chosen[0]}
        self.zones += columns
        assert LOAD.each
        yield from read_hours(found, columns, LOAD.each, choices, self.findings)

    def _by_row(self, found: Arrangement) -> Iterator[Hours]:
        choices, source = self.choices, found.sheet.source
        (column,) = value_columns(found, choices, self.findings, only_one=True)
        zones = zones_of(found, self.findings)
        self.zones += [name for zone in zones for name in (zone.name, zone.within)]
        totals = [
            zone.name
            for zone in zones
            if found.is_total(zone.name) and len(zones) > 1 and not choices.mentions(zone.name)
        ]
        if totals:
            self.findings.note(f"{listed(totals)} is a total, so it is passed over unless --zone names it.", source)
        kept = [z for z in zones if z.name not in totals and (choices.keeps(z.name) or choices.asks_for(z.within))]
        assert LOAD.each
        tables = list(read_hours(found, {found.sheet.header[column]: column}, LOAD.each, choices, self.findings, kept))
        blank = [hours.names[0] for hours in tables if np.isnan(hours.values).all()]
        if blank and len(blank) < len(tables) and not choices.zones:  # some authorities have generation alone
            self.findings.warn(Problem(f"has no values for {listed(blank, 20)}, so their rows are left out.", source))
            tables = [hours for hours in tables if hours.names[0] not in blank]
        return iter(tables)

    def finished(self) -> dict[str, list[Hours]]:
        """Each zone's pieces, under its new name, once every option is seen to have named something."""
        choices = self.choices
        columns = {"time": choices.time_columns, "zone": choices.zone_columns, "part": choices.part_columns}
        for role, asked in columns.items() if self.headings else ():
            check_known(f"--{role}-column", asked, self.headings)
        self.findings.raise_errors()
        check_known("--column", choices.columns, self.headings)
        check_known("--rename", choices.renames, self.zones)
        check_known("--zone", choices.zones, [*self.zones, *map(choices.name_of, self.zones)])
        if "ISO NE CA" in self.pieces and len(self.pieces) > 1:
            self.findings.note("ISO NE CA is the sum of New England's zones. Use --zone to keep either it or them.")
        if taken := {"timestamp", "weather_year"} & set(self.pieces):
            raise InputError(f"A zone cannot be called {listed(taken)}. Give it another name with --rename.")
        return self.pieces


def _sums_of_the_others(load: pd.DataFrame, file: str) -> Iterator[Problem]:
    zones = load.drop(columns="timestamp")
    largest = zones.sum().idxmax()
    if len(zones.columns) > 2 and np.allclose(2 * zones[largest], zones.to_numpy().sum(axis=1), rtol=1e-3):
        message = "is the sum of the other zones in every hour. If it is a total, leave it out with --zone."
        yield Problem(message, file, column=str(largest))


def _as_profiles(table: pd.DataFrame, texts: Sequence[str], file: str, findings: Findings) -> pd.DataFrame:
    """Output in MW, as a share of the MW of the plant that produced it."""
    names = list(table.columns[1:])
    if len(names) == 1:
        texts = [text if "=" in text else f"{names[0]}={text}" for text in texts]
    given = pairs("--profile", texts, f"{names[0]}=1400")
    check_known("--profile", given, names, "the imported columns")
    ratings = {key(name): amount("--profile", text, 0.001, MAX_MW) for name, text in given.items()}
    if unrated := [name for name in names if key(name) not in ratings]:
        raise InputError(f"Give --profile NAME=MW for {listed(unrated)} too, or leave them out with --zone.")
    for name in names:
        output, rating = table[name], ratings[key(name)]
        if output.max() > rating:
            message = (
                f"reaches {output.max():,.6g} MW, above the {rating:,.6g} MW given, so units will exceed their ratings."
            )
            findings.warn(Problem(message, file, int(output.idxmax()), name))
        if below := int((output < 0).sum()):
            findings.warn(Problem(f"is below zero in {below:,} hours, which are taken as zero.", file, column=name))
        table[name] = (output.clip(lower=0) / rating).round(9)
    return table
