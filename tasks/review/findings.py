"""What a review flags: a change beyond both the threshold and sampling error, and a study that has grown old."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from tiebenefits.schemas import settings
from tiebenefits.tasks.comparison import Comparison, FigureChange, compare_results
from tiebenefits.tasks.comparison.inputs import InputChange
from tiebenefits.tasks.outputs.folder import Result
from tiebenefits.tasks.review.archive import Previous
from tiebenefits.tasks.runtime.store import Artifact

# More years, another seed or a new title do not bring a study's assumptions up to date.
_NOT_ASSUMPTIONS = ("general", "review", "simulation")  # sections of the settings


@dataclass(frozen=True)
class Review:
    """`name` is the review's folder. `inputs_date` is the day on which its inputs were first reviewed."""

    name: str
    day: date
    result: Result
    limits: settings.Review
    inputs_date: date
    comparison: Comparison | None
    flags: list[str]
    explained: Artifact | None = None  # the change, split among the edits
    unexplained: str = ""  # or else why it could not be

    @property
    def verdict(self) -> str:
        if self.flags:
            return " ".join(self.flags)
        if self.comparison is None:
            return "This is the first review, so there is nothing to compare it with."
        return (
            f"No tie benefit has changed since {self.comparison.labels[0]} by more than both "
            f"{self.limits.threshold_mw:,g} MW and sampling error."
        )


def judge(name: str, day: date, result: Result, previous: Previous | None, limits: settings.Review) -> Review:
    if previous is None:
        return Review(name, day, result, limits, day, None, [])
    comparison = compare_results(previous.result, result, (previous.name, name))
    # Not by the inputs' hashes, which also change when a release adds a column or a setting.
    unchanged = not any(map(_is_assumption, comparison.inputs))
    flags = list(_changes(comparison, limits.threshold_mw))
    if _years_between(previous.inputs_date, day) > limits.max_age_years:
        age = f"older than {limits.max_age_years:g} year{'s' * (limits.max_age_years != 1)}"
        flags.append(
            f"The study is {age}: its inputs have not changed since {previous.inputs_date}."
            if unchanged
            else f"The study that this one replaces was {age}: its inputs dated from {previous.inputs_date}."
        )
    return Review(name, day, result, limits, previous.inputs_date if unchanged else day, comparison, flags)


def _years_between(first: date, second: date) -> float:
    """By the calendar, so that the third anniversary is exactly three years whatever the leap days."""
    return second.year - first.year + (second.month - first.month) / 12 + (second.day - first.day) / 372


def _is_assumption(change: InputChange) -> bool:
    section = change.item.partition(".")[0] if "." in change.item else "general"
    return change.input != "settings" or section not in _NOT_ASSUMPTIONS


def _changes(comparison: Comparison, threshold_mw: float) -> Iterator[str]:
    for figure in comparison.figures:
        label = _label(figure)
        change = (figure.second or 0) - (figure.first or 0)
        if label is None or abs(change) <= threshold_mw or figure.beyond_error is False:
            continue
        if figure.first is None:
            yield f"{label} is new, at {figure.second:,.1f} MW."
        elif figure.second is None:
            yield f"{label} is gone, and was {figure.first:,.1f} MW."
        else:
            error = f" ± {figure.se:,.1f}" if figure.se else ""
            yield (
                f"{label} {'rose' if change > 0 else 'fell'} by {abs(change):,.1f}{error} MW, "
                f"from {figure.first:,.1f} to {figure.second:,.1f}."
            )


def _label(figure: FigureChange) -> str | None:
    match figure.path:
        case ("total_mw",):
            return "The total"
        case ("areas" | "ties" as group, name, "final_mw"):
            return f"The {group.removesuffix('s')} {name}"
    return None
