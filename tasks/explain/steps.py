"""The steps whose effects `explain` measures. Each is the edit that `sweep` makes for the same value."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.sweep.assumptions import Assumption, find_assumption

LOAD_STEP = 0.01
_SHARE_OF_PEAK = 0.003


@dataclass(frozen=True)
class Step:
    kind: str  # tie, interface or load
    name: str
    size: float  # MW, or a share of the load
    direction: str = ""  # of an interface


def check_steps(step_mw: float | None, load_step: float | None) -> None:
    if step_mw is not None and not 0 < step_mw <= 1e5:
        raise InputError(f"--step-mw must be above 0 and at most 100,000, not {step_mw:g}.")
    if load_step is not None and not 0 < load_step <= 0.5:
        raise InputError(f"--load-step is a share above 0 and at most 0.5, such as 0.01 for 1%, not {load_step:g}.")


def usual_step_mw(case: Case) -> float:
    """The first of 1, 2, 5, 10 and so on that is at least 0.3% of the study area's peak."""
    zones = case["zones"]["zone"][case["zones"]["area"] == case.settings.study_area]
    least = max(_SHARE_OF_PEAK * case["load"][list(zones)].sum(axis=1).max(), 0.1)
    power = 10.0 ** math.floor(math.log10(least))
    return next(digit * power for digit in (1, 2, 5, 10) if digit * power >= least)


def steps_of(
    case: Case, interfaces: Mapping[str, str], step_mw: float | None, load_step: float | None
) -> Iterator[tuple[Step, Assumption]]:
    """A step up in each tie's limit, each of these interfaces' in the direction given, and each area's load."""
    step_mw = step_mw or usual_step_mw(case)
    for tie in sorted(case["ties"]["tie"]):
        yield Step("tie", tie, step_mw), find_assumption(case, tie=tie)
    for name, way in interfaces.items():
        yield Step("interface", name, step_mw, way), find_assumption(case, interface=name, reverse=way == "reverse")
    for area in sorted(set(case["zones"]["area"])):
        yield Step("load", area, load_step or LOAD_STEP), find_assumption(case, load=f"area:{area}")
