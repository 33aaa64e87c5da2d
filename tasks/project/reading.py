"""Read a case for a project study."""

from pathlib import Path

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.project.parts import TITLES, skipped_parts
from tiebenefits.tasks.inputs import read_case
from tiebenefits.tasks.runtime.stage import step


@step("Read the case")
def read_project(path: str | Path, years: int | None = None, seed: int | None = None) -> Case:
    return with_some_part(read_case(path, "project"), str(path)).with_overrides(years, seed)


def with_some_part(case: Case, name: str) -> Case:
    """The case, which must have the inputs of at least one part of the study."""
    skipped = skipped_parts(case)
    if len(skipped) == len(TITLES):
        reasons = "".join(f"\n  {TITLES[part]} {why.reason}" for part, why in skipped.items())
        raise InputError(Problem(f"has the inputs of no part of a project study:{reasons}", name))
    return case
