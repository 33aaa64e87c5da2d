"""What the importers' options have in common."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from tiebenefits.schemas.checks.findings import Findings, suggestion
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.settings import Reading, Settings
from tiebenefits.tasks.inputs.forms.text import key
from tiebenefits.tasks.inputs.hours.series import FILL_ADVICE, ZEROS_ADVICE
from tiebenefits.tasks.inputs.values.numbers import read_number

_AS_OPTIONS = {
    'set `date_order = "month-first"` or "day-first" under [reading] in study.toml': "give --date-order",
    'Set `decimal_mark = "."` or "," under [reading] in study.toml': "Give --decimal-mark",
    'Set `clock = "standard"` or "local" under [reading] in study.toml': "Give --clock standard or --clock local",
    ", or name its code page with `encoding` under [reading]": "",
    "set `timezone` in study.toml": "give --timezone",
    "`timezone`": "--timezone",
    "head them `hour_ending`": "give --hour-ending",
    "Head it `hour_ending` or `hour_beginning`": "Give --hour-ending, or head it `hour_beginning`",
    "; `tiebenefits import-load` averages shorter readings": "",
    "`tiebenefits import-load --": "`--",
    FILL_ADVICE: "give --fill-gaps",
    ZEROS_ADVICE: "give --fill-zeros",
}


@contextmanager
def advising_options() -> Iterator[Findings]:
    """Findings whose errors are raised at the end. The readers' advice names settings, and here it names options."""
    findings = Findings()
    try:
        yield findings
        findings.raise_errors()
    except InputError as error:
        raise InputError(map(_reworded, dict.fromkeys([*findings.errors, *error.problems]))) from None
    findings.warnings, findings.notes = (list(map(_reworded, found)) for found in (findings.warnings, findings.notes))


def _reworded(problem: Problem) -> Problem:
    message = problem.message
    for setting, option in _AS_OPTIONS.items():
        message = message.replace(setting, option)
    return replace(problem, message=message)


def settings_from(timezone: str = "UTC", **reading: Any) -> Settings:
    chosen = Reading(**reading)
    try:
        return Settings(timezone=timezone, reading=chosen)
    except ValidationError:
        raise InputError(f"--timezone {timezone!r} is not a time zone. Use a name such as America/New_York.") from None


def pairs(option: str, texts: Iterable[str] | None, example: str) -> dict[str, str]:
    """The values of a repeated option, each written as NAME=VALUE."""
    found: dict[str, str] = {}
    for text in texts or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value or found.setdefault(name, value) != value:
            raise InputError(f"{option} {text!r} must be written as {example} is, and give each name once.")
    return found


def amount(option: str, text: str, least: float, most: float) -> float:
    try:
        value = read_number(text)
    except ValueError as error:
        raise InputError(f"{option} {text!r} {error}".partition(" Set `")[0]) from None
    if not least <= value <= most:
        raise InputError(f"{option} {text!r} must be from {least:g} to {most:,.0f}.")
    return value


def check_known(option: str, asked: Iterable[str], known: Iterable[str], where: str = "the files") -> None:
    names = {key(name): name for name in known if name}
    if unknown := [name for name in asked if key(name) not in names]:
        raise InputError(
            Problem(f"{option} names {name!r}, which is in none of {where}. {suggestion(name, names.values())}")
            for name in unknown
        )
