"""A report as one self-contained HTML page."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import jinja2
import pandas as pd

from tiebenefits.tasks.outputs.report.formatting import exact, printable
from tiebenefits.tasks.outputs.report.model import Column, Report, Section, Table

_HASH_DIGITS = 16


def render_page(report: Report, summary: Mapping[str, Any], run: Mapping[str, Any]) -> str:
    """The page, with the result's note and warnings at the top and the record of its inputs at the end."""
    sections = [*report.sections, *_record(run)]
    return printable(_template().render(report=report, sections=sections, summary=summary, run=run))


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: "str" if isinstance(block, str) else type(block).__name__
    return environment.get_template("report.html.j2")


def _record(run: Mapping[str, Any]) -> list[Section]:
    if not run.get("inputs"):
        return []
    details = run.get("input_tables", {})
    hashes = pd.DataFrame(
        [
            (name, details.get(name, {}).get("file", ""), details.get(name, {}).get("rows"), value[:_HASH_DIGITS])
            for name, value in run["inputs"].items()
        ],
        columns=["input", "file", "rows", "hash"],
    )
    settings = pd.DataFrame(
        [(name, exact(value)) for name, value in run.get("settings", {}).items() if _worth_showing(name, value)],
        columns=["setting", "value"],
    )
    explanation = (
        "Two results with the same hashes were made from the same inputs, however their files were saved. "
        "The full hashes are in run.json."
    )
    columns: list[Column | str] = [
        "input",
        "file",
        Column("rows", format=",.0f"),
        Column("hash", "Content hash", align="code"),
    ]
    blocks: list[Table | str] = [explanation, Table(hashes, columns)]
    return [Section("Record of the inputs", [*blocks, Table(settings, caption="Settings, defaults included")])]


def _worth_showing(name: str, value: Any) -> bool:
    return name not in ("name", "note", "format") and value not in (None, "", [], ())
