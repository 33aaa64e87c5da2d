"""Saying where in a case a problem is."""

from collections.abc import Iterable, Iterator

import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.errors import Problem

# Wide enough for shares typed to five decimals. The engine rescales them to sum to exactly 1.
SHARE_TOLERANCE = 1e-4
_MOST_NAMES = 8


def in_table(case: Case, table: str, message: str, row: int | None = None, column: str | None = None) -> Problem:
    return Problem(message, case.files.get(table, table), row, column)


def in_rows(case: Case, table: str, wrong: pd.Series, column: str, message: str) -> Iterator[Problem]:
    """One problem for each row that `wrong` marks."""
    for row, value in case[table].loc[wrong, column].items():
        shown = value if isinstance(value, str) and value else None
        yield Problem(message, case.files.get(table, table), int(row), column, shown)


def in_settings(name: str, message: str) -> Problem:
    return Problem(f"{name} {message}", "study.toml")


def listed(names: Iterable[object]) -> str:
    texts = [str(name) for name in names]
    more = f" and {len(texts) - _MOST_NAMES} more" if len(texts) > _MOST_NAMES else ""
    return ", ".join(texts[:_MOST_NAMES]) + more
