"""The assumptions that can be swept, and the case that each value gives."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Literal, NamedTuple

import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import suggestion
from tiebenefits.schemas.checks.network import implied_ties
from tiebenefits.schemas.errors import InputError

_DIRECTIONS = {True: "forward_mw", False: "reverse_mw"}


@dataclass(frozen=True)
class Assumption:
    """`given` is its value in the case, and infinite for an interface with no limit."""

    kind: Literal["tie", "link", "interface", "load"]
    name: str
    label: str
    given: float
    change: Callable[[float], Case]
    notes: tuple[str, ...] = ()  # what does not follow it, and might be expected to

    @property
    def unit(self) -> str:
        return "" if self.kind == "load" else "MW"

    def text(self, value: float) -> str:
        if math.isinf(value):
            return "no limit"
        return f"{value:,.10g} MW" if self.unit else f"× {value:.10g}"


class _Limit(NamedTuple):
    """One direction of a link or an interface."""

    kind: str
    name: str
    column: str

    def usual_mw(self, case: Case) -> float:
        value = case[f"{self.kind}s"].set_index(self.kind)[self.column][self.name]
        return math.inf if pd.isna(value) else float(value)

    def set_to(self, case: Case, mw: float) -> Case:
        """Its monthly limits keep their ratio to the usual one, where there is a ratio."""
        table, monthly, usual_mw = case[f"{self.kind}s"].copy(), case["limits"].copy(), self.usual_mw(case)
        table.loc[table[self.kind] == self.name, self.column] = mw
        if 0 < usual_mw < math.inf:
            monthly.loc[monthly[self.kind] == self.name, self.column] *= mw / usual_mw
        return case.with_tables(**{f"{self.kind}s": table}, limits=monthly)

    def notes(self, case: Case) -> list[str]:
        monthly = case["limits"][case["limits"][self.kind] == self.name]
        conditions, notes = case["limit_conditions"], []
        if not 0 < self.usual_mw(case) < math.inf and monthly[self.column].notna().any():
            notes.append(f"The monthly limits of {self.name} stay as given, because its usual limit is zero or blank.")
        if conditions[self.column][conditions[self.kind] == self.name].notna().any():
            notes.append(f"The limits of {self.name} while a unit is out stay as given, and hold where they are lower.")
        return notes


def find_assumption(
    case: Case,
    *,
    tie: str | None = None,
    link: str | None = None,
    interface: str | None = None,
    load: str | None = None,
    reverse: bool = False,
) -> Assumption:
    if sum(name is not None for name in (tie, link, interface, load)) != 1:
        raise InputError("say what to sweep with exactly one of --tie, --link, --interface and --load.")
    if reverse and link is None and interface is None:
        raise InputError("--reverse goes with --link or --interface.")
    if tie is not None:
        return _tie(case, tie)
    if load is not None:
        return _load(case, load)
    return _path(
        case, _Limit("interface" if link is None else "link", link or interface or "", _DIRECTIONS[not reverse])
    )


def _require(case: Case, kind: str, name: str) -> None:
    known = {other: list(case[f"{other}s"][other]) for other in ("tie", "link", "interface")}
    if name in known[kind]:
        return
    advice = suggestion(name, known[kind]) if known[kind] else "It has none."
    advice = next((f"Did you mean --{other} {name!r}?" for other in known if name in known[other]), advice)
    raise InputError(f"the case has no {kind} named {name!r}. {advice}")


def _inward(case: Case, tie: str) -> pd.Series:
    """For each of the tie's links, whether forward is toward the study area."""
    links = case["links"][case["links"]["tie"] == tie].set_index("link")
    return links["to_zone"].map(case["zones"].set_index("zone")["area"]) == case.settings.study_area


def _interfaces_on(case: Case, links: Collection[str]) -> dict[str, pd.Series]:
    """The enforced interfaces that have any of these links, each with all of its links' signs."""
    return {
        str(name): terms.set_index("link")["sign"]
        for name, terms in case["interface_links"].groupby("interface")
        if terms["link"].isin(links).any() and name not in case.settings.network.relaxed_interfaces
    }


def _tie(case: Case, tie: str) -> Assumption:
    _require(case, "tie", tie)
    inward = _inward(case, tie)
    links = [_Limit("link", str(name), _DIRECTIONS[forward]) for name, forward in inward.items()]
    own, others = [], []
    for name, signs in _interfaces_on(case, inward.index).items():
        ways = {(signs[link] > 0) == inward[link] for link in signs.index if link in inward.index}
        if set(signs.index) == set(inward.index) and len(ways) == 1:
            own.append(_Limit("interface", name, _DIRECTIONS[ways.pop()]))
        else:
            others.append(name)
    links_mw = math.fsum(link.usual_mw(case) for link in links)
    given_mw = min([links_mw, *(interface.usual_mw(case) for interface in own)])

    def new_mw(limit: _Limit, mw: float) -> float:
        usual_mw = limit.usual_mw(case)
        if given_mw > 0:
            return usual_mw * mw / given_mw
        # Zero cannot be scaled, so each limit is raised as far as the tie needs to carry `mw`.
        share = 1.0 if limit.kind == "interface" else usual_mw / links_mw if links_mw else 1 / len(links)
        return max(usual_mw, mw * share)

    def change(mw: float) -> Case:
        changed = case
        for limit in (one for one in (*links, *own) if math.isfinite(one.usual_mw(case))):
            changed = limit.set_to(changed, new_mw(limit, mw))
        return _with_capability(changed, tie, _capability_mw(case, tie) * mw / given_mw if given_mw else mw)

    notes = [note for limit in (*links, *own) for note in limit.notes(case)] + _may_bind(others, tie)
    return Assumption("tie", tie, f"Limit of {tie}", given_mw, change, tuple(notes))


def _may_bind(interfaces: list[str], name: str) -> list[str]:
    return [f"The interface {interface} also limits flow on {name}, and stays as given." for interface in interfaces]


def _capability_mw(case: Case, tie: str) -> float:
    return float(case["ties"].set_index("tie")["import_capability_mw"][tie])


def _with_capability(case: Case, tie: str, mw: float) -> Case:
    ties = case["ties"].copy()
    ties.loc[ties["tie"] == tie, "import_capability_mw"] = mw
    return case.with_tables(ties=ties)


def _path(case: Case, limit: _Limit) -> Assumption:
    _require(case, limit.kind, limit.name)
    is_link, notes = limit.kind == "link", limit.notes(case)
    if not is_link and limit.name in case.settings.network.relaxed_interfaces:
        raise InputError(f"{limit.name!r} is in network.relaxed_interfaces, so its limit has no effect. Take it out.")
    tie = case["links"].set_index("link")["tie"][limit.name] if is_link else ""

    def sum_of_links(of: Case) -> float:
        return float(implied_ties(of)["import_capability_mw"][tie])

    follows = bool(tie) and math.isclose(_capability_mw(case, tie), sum_of_links(case))

    def change(mw: float) -> Case:
        changed = limit.set_to(case, mw)
        return _with_capability(changed, tie, sum_of_links(changed)) if follows else changed

    if is_link:
        notes += _may_bind(list(_interfaces_on(case, [limit.name])), limit.name)
    if tie and not follows:
        notes.append(f"The import capability of {tie} stays at {_capability_mw(case, tie):,g} MW. --tie would move it.")
    label = f"{limit.column.removesuffix('_mw').capitalize()} limit of {limit.name}"
    return Assumption("link" if is_link else "interface", limit.name, label, limit.usual_mw(case), change, tuple(notes))


def _load(case: Case, name: str) -> Assumption:
    zones = case["zones"]
    meanings = {"all": sorted(zones["zone"])}
    for kind in ("area", "zone"):
        meanings |= {f"{kind}:{one}": sorted(rows["zone"]) for one, rows in zones.groupby(kind)}
    found = {key: meanings[key] for key in (name, f"area:{name}", f"zone:{name}") if key in meanings}
    if not found:
        known = ["all", *zones["area"], *zones["zone"]]
        raise InputError(
            f"--load takes an area, a zone or all, and {name!r} is none of them. {suggestion(name, known)}"
        )
    scaled, *rest = found.values()
    if any(other != scaled for other in rest):
        raise InputError(f"--load {name!r} is ambiguous. Write {' or '.join(map(repr, found))}.")

    def change(scale: float) -> Case:
        return case.with_tables(load=case["load"].assign(**{zone: case["load"][zone] * scale for zone in scaled}))

    conditions, areas = case.settings.calibration.conditions, set(zones["area"][zones["zone"].isin(scaled)])
    calibrated = conditions == "at-criteria" or (conditions == "as-is" and case.settings.study_area in areas)
    note = "Calibration adds or removes firm MW to offset the change in load, which hides most of its effect."
    label = "Scale of all load" if name == "all" else f"Scale of the load of {name}"
    return Assumption("load", name, label, 1.0, change, (note,) if calibrated else ())
