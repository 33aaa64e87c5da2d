"""What a report is made of. Every string here is plain text: whatever shows it does the escaping."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from tiebenefits.engine.confidence import Z_95
from tiebenefits.tasks.outputs.report.formatting import default_format, error_names, estimate, heading, number


@dataclass(frozen=True)
class Headline:
    """A figure at the top of the report. With a standard error, its 95% interval is shown too."""

    label: str
    value: float | str | None
    unit: str = ""
    se: float | None = None
    format: str = ",.0f"
    detail: str = ""

    @property
    def text(self) -> str:
        return number(self.value, self.format)

    @property
    def interval(self) -> str:
        if self.value is None or isinstance(self.value, str) or not (self.se and self.se > 0):
            return ""
        low, high = (number(self.value + side * Z_95 * self.se, self.format) for side in (-1, 1))
        return f"{low} to {high}"


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Formula:
    """Arithmetic, set apart: `Formula("Net ICR", "34,154 - 954", "33,200 MW")`. The last step is the answer."""

    label: str
    steps: tuple[str, ...]

    def __init__(self, label: str, *steps: str) -> None:
        object.__setattr__(self, "label", label)
        object.__setattr__(self, "steps", steps)


@dataclass(frozen=True)
class Column:
    """How to show one column. `format` is Python's, such as ",.1f"; `se` names the column of its standard error."""

    name: str
    header: str | None = None
    format: str | None = None
    se: str | None = None
    align: str | None = None  # "left", "center" or "right"; by default numbers go right
    width_percent: int | None = None  # lines up the columns of tables that follow one another on a page


@dataclass(frozen=True)
class Cells:
    """A table as text, ready for any medium."""

    headers: list[str]
    aligns: list[str]
    widths: list[int | None]
    rows: list[list[str]]
    total: list[str] | None
    omitted: int


@dataclass(frozen=True)
class Table:
    """Shows `columns` of `frame`, skipping any that it lacks.

    With no columns it shows them all, takes headers and formats from their names, and joins `x` with `x_se` as
    `1.37 ± 0.01`. `total` is a last row, by column name.
    """

    frame: pd.DataFrame
    columns: Sequence[Column | str] = ()
    caption: str = ""
    total: Mapping[str, Any] | None = None
    max_rows: int = 300

    def cells(self) -> Cells:
        columns = self._columns()
        records = self.frame.head(self.max_rows).to_dict("records")
        numeric = [self.frame[column.name].dtype.kind in "iuf" for column in columns]
        return Cells(
            headers=[heading(str(column.name)) if column.header is None else column.header for column in columns],
            aligns=[
                column.align or ("right" if right else "left") for column, right in zip(columns, numeric, strict=True)
            ],
            widths=[column.width_percent for column in columns],
            rows=[[_cell(column, record) for column in columns] for record in records],
            total=None if self.total is None else [_cell(column, self.total) for column in columns],
            omitted=len(self.frame) - len(records),
        )

    def _columns(self) -> list[Column]:
        columns = [
            column if isinstance(column, Column) else Column(column, se=self._error_column(column))
            for column in self.columns or list(self.frame.columns)
        ]
        errors = set() if self.columns else {column.se for column in columns}
        return [column for column in columns if column.name in self.frame and column.name not in errors]

    def _error_column(self, name: str) -> str | None:
        return next((error for error in error_names(str(name)) if error in self.frame), None)


def _cell(column: Column, record: Mapping[Any, Any]) -> str:
    spec = default_format(str(column.name)) if column.format is None else column.format
    return estimate(record.get(column.name), record.get(column.se), spec)


@dataclass(frozen=True)
class Figure:
    """A chart that is yet to be drawn. `draw` is given a `Canvas`, and `description` is for those who cannot see it."""

    draw: Callable[[Any], None]
    description: str
    caption: str = ""


Block = Paragraph | Bullets | Formula | Table | Figure


@dataclass(frozen=True)
class Section:
    """A titled part of the report. A plain string among its blocks is a paragraph."""

    title: str
    blocks: Sequence["Block | Section | str"]


@dataclass(frozen=True)
class Report:
    """The page adds the result's note, warnings, settings, input hashes and versions by itself."""

    title: str
    headlines: Sequence[Headline] = field(default_factory=tuple)
    sections: Sequence[Section] = field(default_factory=tuple)
    subtitle: str = ""
    findings: Sequence[str] = field(default_factory=tuple)  # plain sentences, under the headlines
