"""The vocabulary for describing a table. One description drives reading, validation, the template and the docs."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["text", "number", "fraction", "integer", "flag", "date", "months", "timestamp"]


@dataclass(frozen=True)
class Column:
    """One column. Once read, a blank holds `default`, or else "" for text and NaN for numbers.

    A `date` is read as midnight without a time zone, `months` as a sorted tuple of 1 to 12, and an `integer` that may
    be blank as a float. A `flag` with no default keeps its blanks, as pandas' `boolean`.
    """

    name: str
    kind: Kind
    meaning: str
    required: bool = False
    default: str | float | bool | None = None
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    refers_to: str | None = None  # "table.column"; "profiles.*" is the name of one of that table's columns
    may_be_blank: bool = False  # a required column whose cells need not all be filled


@dataclass(frozen=True)
class Table:
    """One input table. `key` names the columns that identify a row; `each` describes columns that the user names."""

    name: str
    meaning: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    each: Column | None = None

    @property
    def hourly(self) -> bool:
        return any(column.kind == "timestamp" for column in self.columns)
