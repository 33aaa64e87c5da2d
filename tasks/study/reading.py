"""A case with the command line's overrides."""

from pathlib import Path

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.errors import InputError
from tiebenefits.schemas.settings import MAX_YEARS
from tiebenefits.tasks.inputs import Purpose, read_case


def with_overrides(case: Case, years: int | None, seed: int | None) -> Case:
    if years is not None and not 1 <= years <= MAX_YEARS:
        raise InputError(f"years must be from 1 to {MAX_YEARS:,}, not {years:,}.")
    if seed is not None and not 0 <= seed < 2**63:
        raise InputError(f"the seed must be from 0 to {2**63 - 1}, not {seed}.")
    given = {name: value for name, value in (("years", years), ("seed", seed)) if value is not None}
    return case.with_settings("simulation", **given) if given else case


def read_with_overrides(path: Path | str, purpose: Purpose, years: int | None, seed: int | None) -> Case:
    return with_overrides(read_case(path, purpose), years, seed)
