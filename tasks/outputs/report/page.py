"""A report as one self-contained HTML page, and its charts as files."""

import itertools
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup

from tiebenefits.tasks.outputs.report.canvas import to_svg
from tiebenefits.tasks.outputs.report.formatting import exact, left_to_right, printable
from tiebenefits.tasks.outputs.report.model import Column, Figure, Report, Section, Table

_HASH_DIGITS = 16
_MAX_STEM = 60


def render_page(report: Report, summary: Mapping[str, Any], run: Mapping[str, Any]) -> tuple[str, dict[str, str]]:
    """The page, which ends with the record of its inputs, and the SVG of each chart in it by file name."""
    charts: dict[str, str] = {}

    def chart(figure: Figure, titles: Sequence[str]) -> tuple[str, Markup]:
        stem = _file_stem(titles)
        names = (f"{stem}-{count}.svg" if count > 1 else f"{stem}.svg" for count in itertools.count(1))
        name = next(name for name in names if name not in charts)
        charts[name] = to_svg(figure, name)
        return name, Markup(charts[name])

    sections = [*report.sections, *_record(run)]
    page = _template().render(report=report, sections=sections, summary=summary, run=run, chart=chart)
    return printable(page), charts


def _file_stem(titles: Sequence[str]) -> str:
    """The titles of a chart's sections, in characters that every file system takes."""
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", " ".join(titles)))
    return "-".join(re.findall("[a-z0-9]+", unaccented.lower()))[:_MAX_STEM].rstrip("-") or "chart"


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: "str" if isinstance(block, str) else type(block).__name__
    environment.filters["left_to_right"] = left_to_right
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
