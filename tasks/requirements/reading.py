"""Read this year's case and, if there is one, last year's."""

from dataclasses import replace
from pathlib import Path

from tiebenefits.engine.study.scope import check_years, tie_states
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.requirements import needs_study
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.inputs import read_case
from tiebenefits.tasks.runtime.stage import step


@step("Read the cases")
def read_years(
    case: Path | str, previous: Path | str | None, years: int | None, seed: int | None
) -> tuple[Case, Case | None]:
    current = _read(case, years, seed)
    try:
        return current, None if previous is None else _read(previous, years, seed)
    except InputError as error:
        # The two cases have files of the same names.
        raise InputError(replace(one, file=f"{one.file or 'case'} of --previous") for one in error.problems) from None


def _read(path: Path | str, years: int | None, seed: int | None) -> Case:
    return with_sound_study(read_case(path, "requirements").with_overrides(years, seed))


def with_sound_study(case: Case) -> Case:
    if needs_study(case):
        check_years(case)
        tie_states(case)
    return case
