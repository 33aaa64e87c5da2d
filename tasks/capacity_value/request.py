"""What is to be valued, checked against the case before anything is simulated."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from tiebenefits.engine.study.scope import check_years
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import suggestion
from tiebenefits.schemas.errors import InputError, Problem

TOGETHER = "All together"


@dataclass(frozen=True)
class Resource:
    name: str
    members: pd.DataFrame  # unit, zone, category, rating_mw; in order of name


@dataclass(frozen=True)
class Request:
    area: str
    metric: Literal["lole", "eue"]
    resources: tuple[Resource, ...]


def request_for(
    case: Case,
    units: Sequence[str] | None = None,
    categories: Sequence[str] | None = None,
    together: bool = False,
    area: str | None = None,
    metric: str = "lole",
) -> Request:
    """With no units or categories, every category in the area. Raises InputError with every name that is unknown."""
    check_years(case)
    units, categories = units or (), categories or ()
    area, areas = area or case.settings.study_area, list(case["zones"]["area"])
    if area not in areas:
        raise InputError(f"--area {area!r} is not an area of the case. {suggestion(area, areas)}")
    if metric.lower() not in ("lole", "eue"):
        raise InputError(f"--metric must be lole or eue, not {metric!r}.")
    fleet = _fleet(case)
    own = fleet[fleet["area"] == area].drop(columns="area")
    if not units and not categories:
        categories = sorted(set(own["category"]) - {""})
        if not categories:
            raise InputError(f"no unit or store in {area} has a `category`. Add some, or name one with --unit.")
    problems = [_unknown(fleet, area, "unit", name) for name in units if name not in set(own["unit"])]
    problems += [
        _unknown(fleet, area, "category", name) for name in categories if name not in set(own["category"]) - {""}
    ]
    if problems:
        raise InputError(problems)
    chosen = {name: own["unit"] == name for name in units}
    chosen |= {f"{name} (category)" if name in units else name: own["category"] == name for name in categories}
    if together and len(chosen) > 1:
        name = f"{TOGETHER} (sum)" if TOGETHER in chosen else TOGETHER
        chosen[name] = own["unit"].isin(units) | own["category"].isin(categories)
    resources = tuple(Resource(name, own[rows].reset_index(drop=True)) for name, rows in chosen.items())
    return Request(area, "lole" if metric.lower() == "lole" else "eue", resources)


def _fleet(case: Case) -> pd.DataFrame:
    parts = [
        case[table][["unit", "zone", "category"]].assign(rating_mw=case[table][rating])
        for table, rating in (("units", "capacity_mw"), ("storage", "power_mw"))
    ]
    return pd.concat(parts).merge(case["zones"][["zone", "area"]], on="zone").sort_values("unit", ignore_index=True)


def _unknown(fleet: pd.DataFrame, area: str, column: str, name: str) -> Problem:
    labelled = fleet[fleet[column] != ""]
    if elsewhere := sorted(set(labelled.loc[labelled[column] == name, "area"])):
        return Problem(
            f"--{column} {name!r} is not in {area}. To value it in {elsewhere[0]}, add --area {elsewhere[0]!r}."
        )
    known = sorted(set(labelled.loc[labelled["area"] == area, column]))
    other = "category" if column == "unit" else "unit"
    if name and name in set(fleet[other]):
        advice = f"Did you mean --{other} {name!r}?"
    else:
        advice = suggestion(name, known) if known else "None there has one."
    return Problem(f"--{column} {name!r} matches no unit or store in {area}. {advice}")
