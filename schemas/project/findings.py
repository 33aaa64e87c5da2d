"""What the project's checks share."""

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import file_of
from tiebenefits.schemas.errors import Problem


def in_table(case: Case, table: str, message: str, row: int | None = None, column: str | None = None) -> Problem:
    """A problem with a whole table, row or column."""
    return Problem(message, file_of(case, table), row, column)
