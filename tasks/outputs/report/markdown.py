"""Markdown for the Prefect UI's artifacts, in which users' names stay text."""

import re

import pandas as pd

from tiebenefits.tasks.outputs.report.formatting import printable
from tiebenefits.tasks.outputs.report.model import Table

# Anything that can start markup, HTML, mathematics or an automatic link.
_SPECIAL = re.compile(r"[\\`*_{}\[\]<>#|~$&!@:]|(?<=www)\.|^[-+=](?![\d.])|(?<=\d)[.)](?=\s)", re.IGNORECASE)
_RULES = {"left": ":--", "center": ":-:", "right": "--:"}


def escape_markdown(text: object) -> str:
    """One line that any Markdown renderer shows as it was typed."""
    return _SPECIAL.sub(lambda match: f"&#{ord(match[0])};", " ".join(printable(text).split()))


def markdown_table(table: pd.DataFrame | Table) -> str:
    """A table with readable headers and numbers. Pass a `Table` to choose the columns."""
    cells = (table if isinstance(table, Table) else Table(table)).cells()
    body = [*cells.rows, *([cells.total] if cells.total else [])]
    rows = [map(escape_markdown, cells.headers), map(_RULES.__getitem__, cells.aligns)]
    rows += [map(escape_markdown, row) for row in body]
    text = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return text + (f"\n\n{cells.omitted:,} more rows are in the results folder." if cells.omitted else "")
