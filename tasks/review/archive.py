"""The folder of reviews. Each is a results folder named by its date, with two more folders in it:

inputs/     the case's files, as the review read them
review/     the flags and the comparison with the review before, itself a results folder
"""

import itertools
import json
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from filelock import FileLock

from tiebenefits.schemas.errors import InputError, Problem, ServiceError
from tiebenefits.tasks.inputs import case_files
from tiebenefits.tasks.outputs.folder import Result, read_result
from tiebenefits.tasks.outputs.folder.result import SUMMARY
from tiebenefits.tasks.runtime.files import move

INPUTS = "inputs"
REVIEW = "review"
_DRAFT = ".tiebenefits-review"
_DATED = re.compile(r"(\d{4}-\d\d-\d\d)(?:_(\d+))?")


@dataclass(frozen=True)
class Previous:
    """An earlier review. `inputs_date` is the day on which its inputs were first reviewed."""

    name: str
    result: Result
    inputs_date: date


@dataclass(frozen=True)
class Draft:
    """A review that has no date yet, so that a failed or killed one is never taken for the last."""

    folder: Path

    def copy_case(self, case: Path) -> Path:
        """Copy the case's files, and give the path that reads the copy. The study then cannot differ from it."""
        inputs = self.folder / INPUTS
        inputs.mkdir(parents=True, exist_ok=True)
        for file in case_files(case):
            shutil.copyfile(file, inputs / file.name)
        return inputs if case.is_dir() else inputs / case.name

    def name_for(self, day: date) -> str:
        """The date, and from a day's second review on, a number that is higher than any before it."""
        taken = [number for when, number, _ in _dated_folders(self.folder.parent) if when == day]
        names = (f"{day}_{n}" if n > 1 else str(day) for n in itertools.count(max(taken, default=0) + 1))
        return next(name for name in names if not (self.folder.parent / name).exists())

    def publish(self) -> Path:
        """Give a finished draft its date. If that cannot be done now, it stays, and the next review does it."""
        summary = self.folder / REVIEW / SUMMARY
        # Earlier releases wrote no date there.
        written = json.loads(summary.read_bytes()).get("date")
        day = date.fromisoformat(written) if written else date.fromtimestamp(summary.stat().st_mtime)
        folder = self.folder.with_name(self.name_for(day))
        try:
            move(self.folder, folder)
        except OSError as error:
            raise ServiceError(
                f"the finished review in {self.folder} could not be renamed to {folder.name} ({error.strerror}). It is "
                "kept. Close any program that has its files open, and the next review will rename it."
            ) from error
        return folder

    @property
    def finished(self) -> bool:
        return (self.folder / REVIEW / SUMMARY).exists()


@contextmanager
def drafting(reviews: Path) -> Iterator[Draft]:
    """Reviews in one folder take turns, since each is compared with the one before."""
    if reviews.is_file():
        raise InputError(Problem("is a file, and reviews need a folder. Choose another --out", str(reviews)))
    reviews.mkdir(parents=True, exist_ok=True)
    draft = Draft(reviews / _DRAFT)
    with FileLock(reviews / f"{_DRAFT}.lock", poll_interval=1):
        if draft.finished:
            draft.publish()
        elif draft.folder.exists():
            shutil.rmtree(draft.folder)
        try:
            yield draft
        finally:
            if not draft.finished:
                shutil.rmtree(draft.folder, ignore_errors=True)


def previous_review(reviews: Path) -> tuple[Previous | None, list[str]]:
    """The latest review that can be read, and a sentence for each later one that cannot."""
    unreadable = []
    for day, _, folder in sorted(_dated_folders(reviews), reverse=True):
        if not any((folder / name).exists() for name in (REVIEW, "summary.json", "run.json")):
            continue
        try:
            result = read_result(folder)
        except InputError as error:
            unreadable.append(f"The review of {folder.name} cannot be read, so it was passed over: {error}.")
        else:
            return Previous(folder.name, result, min(day, _inputs_date(folder))), unreadable
    return None, unreadable


def _inputs_date(folder: Path) -> date:
    try:
        return date.fromisoformat(read_result(folder / REVIEW).summary["inputs_date"])
    except (InputError, KeyError, ValueError):
        return date.max  # A plain result may be put here, under its date, as the first review.


def _dated_folders(reviews: Path) -> Iterator[tuple[date, int, Path]]:
    for folder in reviews.iterdir():
        if folder.is_dir() and (match := _DATED.fullmatch(folder.name)):
            try:
                yield date.fromisoformat(match[1]), int(match[2] or 1), folder
            except ValueError:
                continue
