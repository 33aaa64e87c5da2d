"""Errors that the user can mend. The command line shows them without a traceback."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One mistake or doubt in the inputs, and where it is. `row` counts as a spreadsheet does."""

    message: str
    file: str | None = None
    row: int | None = None
    column: str | None = None
    value: str | None = None

    def __str__(self) -> str:
        place = [
            self.file,
            None if self.row is None else f"row {self.row}",
            None if self.column is None else f"column {self.column}",
            None if self.value is None else f"value {self.value!r}",
        ]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message


class InputError(Exception):
    """Bad input: exit status 2, and never retried."""

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class UnreachableTargetError(InputError):
    """The case is well formed, but no amount of capacity gives the reliability that it asks for."""


class ServiceError(Exception):
    """Something outside the case failed, such as a server or a disk: exit status 1, with a message."""
