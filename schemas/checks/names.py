"""Every row has a name of its own, and every name that is used exists."""

from collections.abc import Collection, Iterator

from tiebenefits.schemas.case import TABLES, Case
from tiebenefits.schemas.checks.findings import file_of, in_cell, in_cells, shown, suggestion
from tiebenefits.schemas.columns import Column, Table
from tiebenefits.schemas.errors import Problem


def duplicate_rows(case: Case, table: Table) -> Iterator[Problem]:
    if not table.key:
        return
    keys = case[table.name][list(table.key)]
    if not keys.duplicated().any():
        return
    required = [column.name for column in table.columns if column.required and column.name in table.key]
    keys = keys[(keys[required].notna() & (keys[required] != "")).all(axis=1)]
    first_rows: dict[tuple[str | None, ...], int] = {}
    for row, *values in keys[keys.duplicated(keep=False)].itertuples():
        first = first_rows.setdefault(tuple(map(shown, values)), row)
        if first != row:
            message = f"row {first} has the same {' and '.join(table.key)}. Rename or delete one of them."
            yield in_cell(case, table.name, row, table.key[0], message)


def unknown_names(case: Case, table: Table, column: Column, broken: Collection[str]) -> Iterator[Problem]:
    home, _, heading = (column.refers_to or "").partition(".")
    if heading == "tie":  # ties are named by links, or by the ties table in a case without a network
        home = "links" if "links" in case.tables or "links" in broken else "ties"
    if not home or home in broken:
        return
    described = {other.name for other in TABLES[home].columns} | {"weather_year"}
    known = [name for name in case[home] if name not in described] if heading == "*" else case[home][heading]
    if (table.name, column.name) == ("limit_conditions", "unit"):
        if "storage" in broken:
            return
        known = [*known, *case["storage"]["unit"]]
    known = [name for name in dict.fromkeys(known) if name != ""]
    values = case[table.name][column.name]
    unknown = values[(values != "") & ~values.isin(known)]
    noun = "a column" if heading == "*" else f"a{'n' * (heading[0] in 'aeio')} {heading}"
    where = f"in {file_of(case, home)}" if home in case.tables else f"in `{home}`, a table that the case lacks"
    for row, name in unknown.items():
        yield in_cell(case, table.name, row, column.name, f"is not {noun} {where}. {suggestion(name, known)}")


def lookalike_areas(case: Case) -> Iterator[Problem]:
    """Areas are named only in `zones`, so a slip there makes a new area instead of an unknown name."""
    first: dict[str, str] = {}
    for row, area in case["zones"]["area"].drop_duplicates().items():
        letters = "".join(filter(str.isalnum, area.casefold())) or area
        if (other := first.setdefault(letters, area)) != area:
            yield in_cell(
                case, "zones", row, "area", f"differs from {other!r} only in case or spacing. Write them alike."
            )


def reserved_names(case: Case) -> Iterator[Problem]:
    zones, storage = case["zones"], case["storage"]
    message = "is a heading of the load table. Choose another name."
    yield from in_cells(case, "zones", zones["zone"].isin(["timestamp", "weather_year"]), "zone", message)
    for table in ("links", "ties"):
        reserved = case[table]["tie"].str.lower().isin(["lole", "equivalent_mw"])
        yield from in_cells(case, table, reserved, "tie", "is a heading of the states table. Choose another name.")
    shared = storage["unit"].isin(case["units"]["unit"]) & (storage["unit"] != "")
    yield from in_cells(case, "storage", shared, "unit", f"is also in {file_of(case, 'units')}. Rename one of them.")


def exactly_one(case: Case, table: str, columns: list[str]) -> Iterator[Problem]:
    counts = (case[table][columns] != "").sum(axis=1)
    for row, count in counts[counts != 1].items():
        message = f"fills {count} of the columns {', '.join(columns)}. Fill exactly one."
        yield Problem(message, file_of(case, table), int(row))
