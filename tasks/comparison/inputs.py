"""Which inputs differ between two results, down to the setting, or the row and column."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from tiebenefits.engine.allocation import state_name
from tiebenefits.schemas.case import TABLES
from tiebenefits.tasks.outputs.folder import Result
from tiebenefits.tasks.outputs.report.formatting import exact, number

Row = dict[str, str]


@dataclass(frozen=True)
class InputChange:
    """`input` is a table's name or "settings"; `item` is a row's key or a setting. Values are text, "" if blank."""

    input: str
    change: str  # "added", "removed" or "changed"
    item: str = ""
    column: str = ""
    first: str = ""
    second: str = ""


def input_changes(first: Result, second: Result) -> list[InputChange]:
    settings = [result.run.get("settings", {}) for result in (first, second)]
    changes = [
        InputChange("settings", "changed", key, "", *values) for key, values in _differences(*map(_texts, settings))
    ]
    hashes = [result.run.get("inputs", {}) for result in (first, second)]
    for name, (before, after) in sorted(_differences(*hashes)):
        if name.startswith("settings."):
            if not all(settings):
                changes.append(InputChange("settings", "changed", name.removeprefix("settings.")))
        elif before and after:
            changes += _table_changes(name, first, second)
        else:
            sizes = (_size(result, name) for result in (first, second))
            changes.append(InputChange(name, "added" if after else "removed", "the whole table", "", *sizes))
    return changes


def _texts(values: Mapping[Any, Any]) -> Row:
    return {key: exact(value) for key, value in values.items()}


def _differences(first: Mapping[str, str], second: Mapping[str, str]) -> Iterator[tuple[str, tuple[str, str]]]:
    for key in {**first, **second}:
        if first.get(key, "") != second.get(key, ""):
            yield key, (first.get(key, ""), second.get(key, ""))


def _description(result: Result, name: str) -> Mapping[str, Any]:
    return result.run.get("input_tables", {}).get(name, {})


def _size(result: Result, name: str) -> str:
    rows = _description(result, name).get("rows")
    return "" if rows is None else f"{rows:,} row{'s' * (rows != 1)}"


def _table_changes(name: str, first: Result, second: Result) -> list[InputChange]:
    """The hashes differ, so this says something even where the detail that was kept shows nothing."""
    columns = [_description(result, name).get("columns") for result in (first, second)]
    if name in first.inputs and name in second.inputs:
        frames = [result.inputs[name] for result in (first, second)]
        if name in TABLES and set(frames[0]) != set(frames[1]):
            # An earlier release knew fewer columns, which is no change while they are blank.
            return list(_row_changes(name, *(_with_columns_of(one, frames) for one in frames)))
        found = list(_row_changes(name, *frames))
        return found or [InputChange(name, "changed", "row order, or a value past its 12th figure")]
    found = list(_column_changes(name, columns[0], columns[1])) if columns[0] and columns[1] else []
    return found or [InputChange(name, "changed", "", "", _size(first, name), _size(second, name))]


def _with_columns_of(frame: pd.DataFrame, frames: list[pd.DataFrame]) -> pd.DataFrame:
    """With the others' columns that are wholly blank."""
    blank = [
        column for other in frames for column in other if column not in frame and not any(map(exact, other[column]))
    ]
    return frame.assign(**dict.fromkeys(blank, ""))


def _row_changes(name: str, first: pd.DataFrame, second: pd.DataFrame) -> Iterator[InputChange]:
    for column in sorted(set(first.columns) ^ set(second.columns)):
        yield InputChange(name, "added" if column in second else "removed", "", column)
    shared = [column for column in first.columns if column in second]
    key = [column for column in _key(name, shared) if column in shared] or shared
    before, after = (_keyed(name, frame[shared], key) for frame in (first, second))
    for identity in {**before, **after}:
        item, old, new = identity[0], before.get(identity), after.get(identity)
        if old is not None and new is not None:
            yield from (
                InputChange(name, "changed", item, column, *values) for column, values in _differences(old, new)
            )
        else:
            contents = (_contents(name, row or {}, key) for row in (old, new))
            yield InputChange(name, "added" if old is None else "removed", item, "", *contents)


def _key(name: str, columns: list[str]) -> list[str]:
    if name == "states":
        return [column for column in columns if column not in ("equivalent_mw", "lole")]
    return list(TABLES[name].key) if name in TABLES else []


def _keyed(name: str, frame: pd.DataFrame, key: list[str]) -> dict[tuple[str, tuple[str, ...], int], Row]:
    """Rows by their label, key and, since a table with no key may repeat a row, how often that key came before."""
    seen: Counter[tuple[str, ...]] = Counter()
    rows = {}
    for record in frame.to_dict("records"):
        row = _texts(record)
        values = tuple(row[column] for column in key)
        label = state_name(key, [record[tie] for tie in key]) if name == "states" else ", ".join(filter(None, values))
        rows[label, values, seen[values]] = row
        seen[values] += 1
    return rows


def _contents(name: str, row: Row, key: list[str]) -> str:
    defaults = {column.name: exact(column.default) for column in TABLES[name].columns} if name in TABLES else {}
    given = (column for column, value in row.items() if column not in key and value not in ("", defaults.get(column)))
    return ", ".join(f"{column} {row[column]}" for column in given)


def _column_changes(name: str, first: Mapping[str, Any], second: Mapping[str, Any]) -> Iterator[InputChange]:
    for column in {**first, **second}:
        old, new = first.get(column, {}), second.get(column, {})
        if old.get("hash") != new.get("hash"):
            change = "changed" if old and new else "added" if new else "removed"
            yield InputChange(name, change, "", column, _outline(old), _outline(new))


def _outline(column: Mapping[str, Any]) -> str:
    if "first" in column:
        return f"{column['first']} to {column['last']}"
    return ", ".join(f"{key} {number(column[key], ',.6g')}" for key in ("peak", "mean") if key in column)
