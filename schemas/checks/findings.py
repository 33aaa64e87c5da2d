"""Collect what is found in a case, so that the user hears of every problem at once."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.errors import InputError, Problem

MOST_OF_A_KIND = 50
_MOST_IN_A_FILE = 500
_NOT_LISTED = "more problems like these are not listed. Mend these first."


@dataclass
class Findings:
    """Errors stop a run, warnings go with its result, and notes say how a file was understood."""

    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    notes: list[Problem] = field(default_factory=list)

    def refuse(self, problems: Problem | Iterable[Problem]) -> None:
        """Add errors of one kind. A cell is reported once, since its later problems follow from the first."""
        fresh = list(first_few([problems] if isinstance(problems, Problem) else problems))
        if not fresh:
            return
        earlier = [problem for problem in self.errors if problem.file == fresh[0].file]
        if len(earlier) >= _MOST_IN_A_FILE:
            fresh = [Problem(_NOT_LISTED, fresh[0].file)]
        cells = {(problem.file, problem.row, problem.column) for problem in earlier if problem.row and problem.column}
        self.errors += [new for new in fresh if (new.file, new.row, new.column) not in cells and new not in earlier]

    def warn(self, problems: Problem | Iterable[Problem]) -> None:
        self.warnings += first_few([problems] if isinstance(problems, Problem) else problems)

    def note(self, message: str, file: str | None = None) -> None:
        self.notes.append(Problem(message, file))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep the problems of an InputError, and carry on after the block."""
        try:
            yield
        except InputError as error:
            self.errors += [problem for problem in error.problems if problem not in self.errors]

    def raise_errors(self) -> None:
        if self.errors:
            files = {file: rank for rank, file in enumerate(dict.fromkeys(problem.file for problem in self.errors))}
            raise InputError(sorted(self.errors, key=lambda problem: (files[problem.file], _position(problem))))


def _position(problem: Problem) -> float:
    return float("inf") if problem.message == _NOT_LISTED else problem.row or 0


def first_few(problems: Iterable[Problem]) -> Iterator[Problem]:
    remaining = iter(problems)
    yield from islice(remaining, MOST_OF_A_KIND)
    if (further := next(remaining, None)) is not None:
        yield Problem(_NOT_LISTED, further.file, column=further.column)


def file_of(case: Case, table: str) -> str:
    return case.files.get(table, table)


def in_cell(case: Case, table: str, row: Any, column: str, message: str) -> Problem:
    """A problem with one cell, which quotes its value."""
    value = case[table].loc[[row], column].iloc[0]
    return Problem(message, file_of(case, table), int(row), column, shown(value))


def in_cells(case: Case, table: str, wrong: pd.Series, column: str, message: str) -> Iterator[Problem]:
    """The same problem in each row where `wrong` is true."""
    return (in_cell(case, table, row, column, message) for row in wrong.index[wrong.to_numpy(dtype=bool)])


def in_setting(case: Case, message: str) -> Problem:
    return Problem(message, case.files.get("settings", "study.toml"))


def shown(value: Any) -> str | None:
    """A value as the user would recognise it, or None for a blank."""
    if isinstance(value, tuple):
        return ", ".join(map(str, value))
    if pd.isna(value) or value == "":
        return None
    text = f"{value:.15g}" if isinstance(value, float) else str(value).removesuffix(" 00:00:00")
    return text if len(text) <= 80 else f"{text[:77]}..."


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    folded = {other.casefold(): other for other in known}
    matches = difflib.get_close_matches(name.casefold()[:200], folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them."""
    names = list(dict.fromkeys(known))
    if near := nearest(name, names[:5_000]):
        return f"Did you mean {near!r}?"
    return f"Use one of {listed(names, 12)}." if names else "Add it there."


def listed(names: Iterable[object], most: int = 6) -> str:
    texts = [str(name) for name in names]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")
