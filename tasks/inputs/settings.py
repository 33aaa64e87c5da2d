"""Read the settings from study.toml, or from a workbook's `study` sheet."""

import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from tiebenefits.schemas.checks.findings import Findings, shown, suggestion
from tiebenefits.schemas.checks.sizes import MAX_SETTINGS_BYTES
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.settings import CASE_FORMAT, Settings
from tiebenefits.tasks.inputs.forms.sheet import Grid, below_header, cell_text
from tiebenefits.tasks.inputs.forms.text import decode, key, read_bytes, tidy
from tiebenefits.tasks.inputs.sources import Source

RowOf = Callable[[str], int | None]  # the row on which a setting is written, from its dotted name


def section_of(field: FieldInfo) -> type[BaseModel] | None:
    kinds = (field.annotation, *get_args(field.annotation))
    return next((kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)), None)


def described_settings(model: type[BaseModel] = Settings, prefix: str = "") -> dict[str, FieldInfo]:
    """Every setting, by its dotted name."""
    found: dict[str, FieldInfo] = {}
    for name, field in model.model_fields.items():
        section = section_of(field)
        found |= described_settings(section, f"{prefix}{name}.") if section else {prefix + name: field}
    return found


def read_settings(source: Source, findings: Findings) -> tuple[Settings, set[str]]:
    """The settings, and the names of those that were wrong. These keep their defaults, so that checking can go on."""
    name = str(source)
    if source.book:
        values, row_of = _from_sheet(source.book.grid(source.sheet, name), findings)
    else:
        values, row_of = _from_toml(read_bytes(source.path, name, MAX_SETTINGS_BYTES), name, findings)
    version = values.get("format", CASE_FORMAT)
    if str(version) != str(CASE_FORMAT):
        newer = isinstance(version, int | float) and version > CASE_FORMAT
        advice = "The case is in a newer format: upgrade tiebenefits." if newer else f"Write format = {CASE_FORMAT}."
        message = f"this version reads case format {CASE_FORMAT}. {advice}"
        raise InputError(Problem(message, name, row_of("format"), value=shown(str(version))))
    wrong: set[str] = set()
    for _ in range(3):  # a section's own checks run only once its values are right
        mistakes = list(_mistakes(values))
        if not mistakes:
            return Settings.model_validate(values), wrong
        for path, message, value in mistakes:
            dotted = ".".join(path)
            text = f"`{dotted}` {message}" if dotted else message
            findings.refuse(Problem(text, name, row_of(dotted), value=None if value is None else shown(str(value))))
            wrong.add(dotted)
            _remove(values, path)
    raise InputError(())


def _from_toml(data: bytes, source: str, findings: Findings) -> tuple[dict[str, Any], RowOf]:
    text = decode(data, source, None, findings).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    lines = text.replace("\u00a0", " ").split("\n")
    try:
        values = tomllib.loads("\n".join(lines))
    except (ValueError, RecursionError) as error:
        found = re.search(r" \(at line (\d+).*", str(error))
        row = int(found[1]) if found else len(text.rstrip().split("\n"))
        line = lines[row - 1].strip()
        message = f"is not valid TOML: {str(error).split(' (at ')[0]}. {_toml_advice(line)}"
        raise InputError(Problem(message, source, row, value=shown(line))) from None
    rows, section = {}, ""
    for row, line in enumerate(lines, 1):
        if heading := re.match(r"\s*\[+\s*([\w.]+)", line):
            section = f"{heading[1]}."
            rows[heading[1]] = row
        elif setting := re.match(r"\s*\"?([\w.-]+)\"?\s*=", line):
            rows[section + setting[1]] = row
    return values, rows.get


def _toml_advice(line: str) -> str:
    if re.search("[“”‘’]", line):
        return 'Use straight quotation marks ("), not curly ones.'
    if "\\" in line:
        return "Write a backslash twice."
    if re.search(r"=\s*-?\d+[, ]\d", line):
        return "Write numbers with a decimal point and no thousands separator."
    return "Write each setting once, as name = value, with text in quotation marks and true or false in lower case."


def _from_sheet(grid: Grid, findings: Findings) -> tuple[dict[str, Any], RowOf]:
    sheet = below_header(grid, {"setting", "value"}, findings, "setting, value")
    keys = [key(heading) for heading in sheet.header]
    if not {"setting", "value"} <= set(keys):
        raise InputError(Problem("needs the columns `setting` and `value`.", sheet.source, sheet.header_row))
    known = described_settings()
    by_key = {key(name): name for name in known}
    values: dict[str, Any] = {}
    rows: dict[str, int] = {}
    names, cells = (sheet.columns[keys.index(heading)] for heading in ("setting", "value"))
    for row, written, cell in zip(sheet.rows.tolist(), map(cell_text, names), cells.tolist(), strict=True):
        name = by_key.get(key(written), written)
        if not cell_text(cell):
            continue
        if rows.setdefault(name, row) != row:
            findings.refuse(Problem(f"`{name}` is also set in row {rows[name]}. Keep one.", sheet.source, row))
        elif name not in known:
            findings.refuse(Problem(f"`{name}` {_unknown(name)}", sheet.source, row))
        else:
            *sections, last = name.split(".")
            target = values
            for section in sections:
                target = target.setdefault(section, {})
            target[last] = _cell_value(cell, known[name])
    return values, rows.get


def _cell_value(cell: Any, field: FieldInfo) -> Any:
    """A list may be written as in TOML, or just with commas."""
    kinds = {get_origin(kind) or kind for kind in (field.annotation, *get_args(field.annotation))}
    text = cell_text(cell)
    if kinds & {tuple, list, dict}:
        with suppress(ValueError):
            if text.startswith(("[", "{")):
                return tomllib.loads(f"value = {text}")["value"]
        return [part.strip() for part in text.split(",")]
    if isinstance(cell, bool) and str not in kinds:
        return cell
    if isinstance(cell, float) and str not in kinds:
        return int(cell) if cell.is_integer() else cell
    return cell.strip() if isinstance(cell, str) else text


def _mistakes(values: dict[str, Any]) -> Iterator[tuple[tuple[str, ...], str, Any]]:
    known = described_settings()
    for path, value in _leaves(values):
        field = known.get(".".join(path))
        if field and isinstance(value, bool) and bool not in (field.annotation, *get_args(field.annotation)):
            yield path, "cannot be true or false.", str(value).lower()
        elif field and isinstance(value, str | list) and path[-1] != "note":
            _parent(values, path)[path[-1]] = _tidied(value)
    try:
        Settings.model_validate(values)
    except ValidationError as error:
        for detail in error.errors():
            path = tuple(part for part in detail["loc"][:2] if isinstance(part, str))
            if detail["type"] == "extra_forbidden":
                yield path, _unknown(".".join(path)), None
            else:
                yield path, _explained(detail), None if isinstance(detail["input"], dict) else detail["input"]


def _tidied(value: Any) -> Any:
    """Names in settings must match those in tables, which are tidied as they are read."""
    if isinstance(value, list):
        return [tidy(item) if isinstance(item, str) else item for item in value]
    return tidy(value)


def _leaves(values: Mapping[str, Any]) -> list[tuple[tuple[str, ...], Any]]:
    leaves: list[tuple[tuple[str, ...], Any]] = []
    for name, value in values.items():
        is_section = isinstance(value, dict)
        leaves += [((name, inner), item) for inner, item in value.items()] if is_section else [((name,), value)]
    return leaves


def _explained(detail: Mapping[str, Any]) -> str:
    if detail["type"] == "model_type":
        return "is a section. Write it in square brackets, with its settings below."
    if detail["type"] == "tuple_type":
        return 'should be a list in square brackets, such as [6, 7] or ["North-South"].'
    return re.sub(r"^(?:Value error,|Input|String|Tuple) ", "", detail["msg"]).rstrip(".") + "."


def _unknown(dotted: str) -> str:
    known = described_settings()
    *section, name = dotted.split(".")
    for other in known:
        *other_section, other_name = other.split(".")
        if other_name == name:
            place = f"under [{other_section[0]}]" if other_section else "at the top, above every section"
            return f"is not a setting there. Put `{name}` {place}."
    prefix = "".join(f"{part}." for part in section)
    siblings = [other.removeprefix(prefix).split(".")[0] for other in known if other.startswith(prefix)]
    return f"is not a setting. {suggestion(name, siblings) if siblings else suggestion(dotted, known)}"


def _parent(values: dict[str, Any], path: tuple[str, ...]) -> Any:
    return values.get(path[0]) if len(path) > 1 else values


def _remove(values: dict[str, Any], path: tuple[str, ...]) -> None:
    if path and isinstance(parent := _parent(values, path), dict):
        parent.pop(path[-1], None)
