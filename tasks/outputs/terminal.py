"""Tables and text for any terminal. Nothing here is read as Rich markup, and no digit is ever cut off."""

import sys
import unicodedata
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import pandas as pd
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from tiebenefits.tasks.outputs.report.formatting import estimate, printable
from tiebenefits.tasks.outputs.report.model import Headline, Table

if TYPE_CHECKING:  # The folder brings matplotlib, which `validate` and the imports do not need.
    from tiebenefits.tasks.outputs.folder.result import Result

_STAND_INS = {"±": "+/-", "−": "-", "×": "x", "÷": "/", "→": "->", "…": "...", "·": "-", "–": "-", "’": "'"}
_NARROWEST_TEXT = 12


def show_text(text: str = "", style: str = "", *, wrap: bool = True) -> None:
    _console().print(_text(text, style), soft_wrap=not wrap)


def show_table(table: Table | pd.DataFrame) -> None:
    """Print a report's table, or any frame with headers and formats taken from its column names."""
    table = table if isinstance(table, Table) else Table(table)
    cells, console = table.cells(), _console()
    rows = [[_text(cell) for cell in row] for row in [*cells.rows, *([cells.total] if cells.total else [])]]
    grid = RichTable(box=box.HORIZONTALS, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    widths = (max(cell.cell_len for cell in column) for column in zip(map(_text, cells.headers), *rows, strict=True))
    roomy = sum(width + 2 for width in widths) <= console.width
    needed = 0
    for index, (header, align) in enumerate(zip(cells.headers, cells.aligns, strict=True)):
        justify: Literal["left", "right"] = "right" if align == "right" else "left"
        longest = max((row[index].cell_len for row in rows), default=0)
        word = max(map(cell_len, header.split()), default=1)
        narrowest = max(word, longest if align == "right" else min(longest, _NARROWEST_TEXT))
        # Headers wrap before names do, and numbers never.
        width = (max(narrowest, cell_len(header)) if roomy else narrowest) if align == "right" else None
        grid.add_column(
            _text(header), justify=justify, overflow="fold", width=width, no_wrap=False, min_width=narrowest
        )
        needed += narrowest + 2
    for index, row in enumerate(rows):
        is_total = index == len(cells.rows)
        grid.add_row(*row, style="bold" if is_total else None, end_section=index == len(cells.rows) - 1)
    console.width = max(console.width, needed - 2)
    console.print()
    if table.caption:
        console.print(_text(table.caption, "bold"))
    console.print(grid)
    if cells.omitted:
        show_text(f"... and {cells.omitted:,} more rows")


def show_result(result: "Result", *items: Table | Headline | str, out: Path | None = None) -> None:
    """Print a result's name and note, then `items`, then its warnings and, given `out`, where it was written."""
    show_text(result.summary.get("name") or (result.report.title if result.report else ""), "bold")
    if result.summary.get("note"):
        show_text(result.summary["note"], "italic")
    for item in items:
        if isinstance(item, Table):
            show_table(item)
        elif isinstance(item, Headline):
            value = item.text if isinstance(item.value, str) else estimate(item.value, item.se, item.format)
            show_text(f"{item.label}: {value} {item.unit}".rstrip(), "bold")
        else:
            show_text(item)
    for index, warning in enumerate(result.summary.get("warnings", ())):
        show_text(f"{'' if index else chr(10)}Warning: {warning}", "yellow")
    show_destination(out)


def show_destination(out: Path | None) -> None:
    if out is not None:
        show_text(f"\nResults are in {out}. Start with report.html.", wrap=False)


def _console() -> Console:
    return Console(markup=False, emoji=False, highlight=False)


def _text(text: str, style: str = "") -> Text:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return Text("".join(_encodable(char, encoding) for char in printable(text)), style)


def _encodable(char: str, encoding: str) -> str:
    """The character itself if the code page has it, or else the nearest thing in ASCII."""
    if char.isascii() or char.encode(encoding, "ignore"):
        return char
    return _STAND_INS.get(char) or unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode() or "?"
