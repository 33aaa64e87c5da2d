"""Put the descriptions of columns and settings into words, for the template and the docs.

`python -m tiebenefits.tasks.inputs.descriptions docs/case-format.md` writes the reference page.
"""

import ast
import inspect
import json
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic.fields import FieldInfo

from tiebenefits.schemas.case import TABLES
from tiebenefits.schemas.columns import Column, Table
from tiebenefits.schemas.project.tables import HOURLY_TABLES, PROJECT_TABLES
from tiebenefits.schemas.requirements import REQUIREMENT_TABLES
from tiebenefits.schemas.settings import CASE_FORMAT, Settings
from tiebenefits.schemas.tables import STUDY_TABLES
from tiebenefits.tasks.inputs.settings import described_settings, section_of

_KINDS = {"integer": "whole number", "flag": "true or false", "timestamp": "date and time"}
_TYPES = {bool: "true or false", int: "whole number", float: "number", str: "text", tuple: "list", dict: "table"}
_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
_USUAL_RANGES = {"number, at least 0": "number", "number": "number, either sign", "fraction, 0 to 1": "fraction"}

_INTRODUCTION = f"""# Case format

A case is a folder that holds `study.toml` and one file for each table, such as `units.csv`, `units.xlsx` or
`units.parquet`. It can also be one workbook with a sheet for each table. This page lists every setting and column of
format {CASE_FORMAT}; [Your files](your-files.md) covers the ways that they may be saved.

No two rows of a table may have the same *key*. Unless it says otherwise, a column's *number* is at least 0, and its
*fraction* is from 0 to 1.

| Command | Needs |
|---|---|
| `assess` | `zones`, `units` and `load` |
| `run` | Those, and `links` with at least one tie |
| `allocate` | `states` and `ties` |
| `requirements` | `zones`, `units` and `load`, and either given tie benefits or what `run` needs |
| `project-benefits` | A `[project]` section, and the tables of the metrics that you want |

The page is generated from the descriptions in `schemas/`. After changing one, run
`python -m tiebenefits.tasks.inputs.descriptions docs/case-format.md`.
"""


class SettingRow(NamedTuple):
    name: str
    meaning: str
    allowed: str
    default: str


def allowed_values(column: Column) -> str:
    if column.choices:
        return _either(f"`{choice}`" for choice in column.choices)
    if column.refers_to and column.kind == "text":
        table, heading = column.refers_to.split(".")
        return f"a column of `{table}`" if heading == "*" else f"`{heading}` in `{table}`"
    kind = _KINDS.get(column.kind, column.kind)
    if column.minimum is not None and column.maximum is not None:
        return f"{kind}, {column.minimum:g} to {column.maximum:g}"
    return kind if column.minimum is None else f"{kind}, at least {column.minimum:g}"


def blank_means(column: Column) -> str:
    if column.default is None:
        return "required" if column.required else ""
    return f"{column.default:g}" if isinstance(column.default, float) else str(column.default).lower()


def setting_rows() -> list[SettingRow]:
    return [
        SettingRow(name, _meaning(name), _allowed(field), _default(field))
        for name, field in described_settings().items()
    ]


def _meaning(setting: str) -> str:
    *sections, name = setting.split(".")
    model: Any = Settings
    for section in sections:
        model = section_of(model.model_fields[section])
    return " ".join(_docstrings(model).get(name, "").split())


@cache
def _docstrings(model: type) -> dict[str, str]:
    """Pydantic can read these too, but would do so at every start."""
    source: Any = ast.parse(inspect.getsource(model)).body[0]
    return {
        ast.unparse(field.target): ast.literal_eval(following.value)
        for field, following in pairwise(source.body)
        if isinstance(field, ast.AnnAssign) and isinstance(following, ast.Expr)
    }


def _default(field: FieldInfo) -> str:
    value = None if field.is_required() else field.get_default(call_default_factory=True)
    return "" if value in (None, "", (), {}) else json.dumps(value, default=str)


def _allowed(field: FieldInfo) -> str:
    kinds: list[Any] = [field.annotation, *get_args(field.annotation)]
    if choices := next((get_args(kind) for kind in kinds if get_origin(kind) is Literal), ()):
        return _either(f"`{json.dumps(choice)}`" for choice in choices)
    words = [next((_TYPES[base] for kind in kinds if (base := get_origin(kind) or kind) in _TYPES), "value")]
    limits = ((phrase, getattr(rule, bound, None)) for bound, phrase in _BOUNDS.items() for rule in field.metadata)
    return ", ".join(words + [f"{phrase} {limit}" for phrase, limit in limits if limit is not None and limit < 1e15])


def _either(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last


def reference_page() -> str:
    groups = {
        "Tables of a study": STUDY_TABLES,
        "Tables of the capacity requirement": REQUIREMENT_TABLES,
        "Tables of a project study": [table for table in PROJECT_TABLES if not table.hourly],
    }
    lines = [_INTRODUCTION, "## Settings", *_settings_lines()]
    for title, tables in groups.items():
        lines += ["", f"## {title}", "", ", ".join(f"[`{table.name}`](#{table.name})" for table in tables)]
        lines += [line for table in tables for line in _table_lines(TABLES[table.name])]
    return "\n".join([*lines, *_hourly_project_lines()]) + "\n"


def _hourly_project_lines() -> Iterator[str]:
    yield from ("", "## Hourly tables of a project study", "", "Each has `timestamp`, as [`load`](#load) does.", "")
    cells = (
        (f"`{table.name}`", table.meaning, each.name, each.meaning, _values(each))
        for table in HOURLY_TABLES
        if (each := table.each)
    )
    yield from _markdown_table(("Table", "Holds", "Columns", "Meaning", "Values"), cells)


def _settings_lines() -> Iterator[str]:
    sections: dict[str, list[SettingRow]] = {}
    for row in setting_rows():
        section, _, name = row.name.rpartition(".")
        sections.setdefault(section, []).append(row._replace(name=name))
    for section, rows in sections.items():
        yield from ("", f"### [{section}]" if section else "### At the top of `study.toml`", "")
        cells = ((f"`{row.name}`", row.meaning, row.allowed, row.default and f"`{row.default}`") for row in rows)
        yield from _markdown_table(("Setting", "Meaning", "Values", "Default"), cells)


def _table_lines(table: Table) -> Iterator[str]:
    key = f" Key: {', '.join(f'`{name}`' for name in table.key)}." if table.key else ""
    yield from ("", f"### {table.name}", "", table.meaning + key, "")
    named = [(f"`{column.name}`", column) for column in table.columns]
    if (base := table.name.removeprefix("project_")) != table.name:
        more = (f", and {name}: {column.meaning.removesuffix('.')}" for name, column in named if name == "`change`")
        yield f"It has the columns of [`{base}`](#{base}){''.join(more)}."
        return
    named += [(f"*{table.each.name}*", table.each)] if table.each else []
    cells = ((name, column.meaning, _values(column), blank_means(column)) for name, column in named)
    yield from _markdown_table(("Column", "Meaning", "Values", "If blank"), cells)


def _values(column: Column) -> str:
    return _USUAL_RANGES.get(allowed := allowed_values(column), allowed)


def _markdown_table(header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> Iterator[str]:
    yield f"| {' | '.join(header)} |"
    yield "|" + "---|" * len(header)
    yield from ("| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in rows)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference_page(), encoding="utf-8", newline="\n")
