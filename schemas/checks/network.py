"""Checks of links, interfaces, ties and contracts."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import file_of, in_cell, in_cells, in_setting, listed, suggestion
from tiebenefits.schemas.checks.names import exactly_one
from tiebenefits.schemas.checks.sizes import MAX_AREAS, MAX_TIES, MAX_ZONES
from tiebenefits.schemas.errors import Problem


class _Link(NamedTuple):
    row: int
    name: str
    tie: str
    from_area: str
    to_area: str
    forward_mw: float
    reverse_mw: float


def _placed_links(case: Case) -> list[_Link]:
    """The links whose zones are both known, with the areas at their ends."""
    area_of = dict(zip(case["zones"]["zone"].tolist(), case["zones"]["area"].tolist(), strict=True))
    links = case["links"]
    columns = (links[name].tolist() for name in ("link", "tie", "from_zone", "to_zone", "forward_mw", "reverse_mw"))
    return [
        _Link(row, name, tie, area_of[start], area_of[end], forward, reverse)
        for row, name, tie, start, end, forward, reverse in zip(links.index, *columns, strict=True)
        if area_of.get(start) and area_of.get(end)
    ]


def _border_links(case: Case) -> list[_Link]:
    """The links between the study area and a neighbour, each turned so that forward is toward the study area."""
    home = case.settings.study_area
    return [
        link if link.to_area == home else _Link(*link[:3], link.to_area, home, link.reverse_mw, link.forward_mw)
        for link in _placed_links(case)
        if (link.from_area == home) != (link.to_area == home)
    ]


def _links_by_tie(case: Case) -> dict[str, list[_Link]]:
    ties: dict[str, list[_Link]] = {}
    for link in _border_links(case):
        if link.tie:
            ties.setdefault(link.tie, []).append(link)
    return ties


def implied_ties(case: Case) -> pd.DataFrame:
    """Each tie's area and import capability as its links give them, indexed by its name."""
    ties = _links_by_tie(case)
    rows = [(links[0].from_area, math.fsum(link.forward_mw for link in links)) for links in ties.values()]
    return pd.DataFrame(rows, index=list(ties), columns=["area", "import_capability_mw"])


def size_of_network(case: Case) -> Iterator[Problem]:
    for what, most in (("zone", MAX_ZONES), ("area", MAX_AREAS)):
        if (count := case["zones"][what].nunique()) > most:
            yield Problem(f"has {count:,} {what}s, and the limit is {most:,}.", file_of(case, "zones"))


def study_area(case: Case) -> Iterator[Problem]:
    name, areas = case.settings.study_area, list(case["zones"]["area"].unique())
    if areas and name not in areas:
        problem = f"= {name!r} is not an area in {file_of(case, 'zones')}" if name else "is not set"
        yield in_setting(case, f"`study_area` {problem}. {suggestion(name, areas)}")


def link_ends(case: Case) -> Iterator[Problem]:
    links = case["links"]
    looped = (links["from_zone"] == links["to_zone"]) & (links["to_zone"] != "")
    return in_cells(case, "links", looped, "to_zone", "is also `from_zone`. A link joins two different zones.")


def tie_links(case: Case) -> Iterator[Problem]:
    name = case.settings.study_area
    if name not in set(case["zones"]["area"]):
        return
    message = f"names a tie, but the link does not join {name} to a neighbour. Leave it blank, or check the zones."
    for link in _placed_links(case):
        if link.tie and (link.from_area == name) == (link.to_area == name):
            yield in_cell(case, "links", link.row, "tie", message)
    for links in _links_by_tie(case).values():
        if strays := [link for link in links if link.from_area != links[0].from_area]:
            areas = listed(dict.fromkeys(link.from_area for link in links))
            message = f"goes to {areas}, but a tie has one neighbour. Give each its own tie."
            yield in_cell(case, "links", strays[0].row, "tie", message)


def links_without_ties(case: Case) -> Iterator[Problem]:
    for link in _border_links(case):
        if not link.tie:
            message = f"is blank, but {link.name!r} joins {link.to_area} to {link.from_area}. Name its tie."
            yield in_cell(case, "links", link.row, "tie", message)


def too_many_ties(case: Case) -> Iterator[Problem]:
    if (count := len(_links_by_tie(case))) > MAX_TIES:
        message = f"has {count} ties, and the limit is {MAX_TIES}. Let some links share a tie."
        yield Problem(message, file_of(case, "links"))


def no_ties(case: Case) -> Iterator[Problem]:
    all_placed = len(_placed_links(case)) == len(case["links"])
    if case.settings.study_area in set(case["zones"]["area"]) and all_placed and not _border_links(case):
        yield Problem(
            f"No link joins {case.settings.study_area} to another area, so there is no tie to study. "
            "Add one to `links`, or use `tiebenefits assess` for the reliability of the case as it is."
        )


def stated_ties(case: Case) -> Iterator[Problem]:
    """The `ties` table agrees with the links or, where there are none, says everything itself."""
    ties = case["ties"]
    if "links" not in case.tables:
        for column in ("area", "import_capability_mw"):
            blank = ties[column].isna() | (ties[column] == "")
            yield from in_cells(case, "ties", blank, column, "is blank, and the case has no links to take it from.")
        itself = (ties["area"] == case.settings.study_area) & (ties["area"] != "")
        yield from in_cells(case, "ties", itself, "area", "is the study area. Give the neighbour at the tie's far end.")
        return
    named, areas = [name for name in case["links"]["tie"].unique() if name], implied_ties(case)["area"]
    for row, tie, area in ties[["tie", "area"]].itertuples():
        if tie and tie not in named:
            yield in_cell(
                case, "ties", row, "tie", f"is not a tie in {file_of(case, 'links')}. {suggestion(tie, named)}"
            )
        elif area and areas.get(tie, area) != area:
            yield in_cell(case, "ties", row, "area", f"its links go to {areas[tie]!r}. Write that, or leave it blank.")


def interface_terms(case: Case) -> Iterator[Problem]:
    terms, links = case["interface_links"], _placed_links(case)
    yield from in_cells(
        case, "interface_links", terms["sign"].notna() & (terms["sign"].abs() != 1), "sign", "must be 1 or -1."
    )
    inner = {link.name: link.from_area for link in links if link.from_area == link.to_area}
    inside = terms["link"].map(inner).dropna()
    for _, areas in inside.groupby(terms["interface"], sort=False):
        if areas.nunique() > 1:
            message = (
                f"the interface has links inside {listed(areas.unique())}, so what each area can do alone "
                "is undefined. Split it in two."
            )
            yield in_cell(case, "interface_links", areas.index[areas != areas.iloc[0]][0], "link", message)


def relaxed_interfaces(case: Case) -> Iterator[Problem]:
    known = list(case["interfaces"]["interface"])
    for name in case.settings.network.relaxed_interfaces:
        if name not in known:
            message = f"`network.relaxed_interfaces` has {name!r}, which is not in `interfaces`."
            yield in_setting(case, f"{message} {suggestion(name, known)}")


def seasonal_limits(case: Case) -> Iterator[Problem]:
    yield from exactly_one(case, "limits", ["link", "interface"])
    taken: dict[tuple[str, str, int], int] = {}
    for row, link, interface, months in case["limits"][["link", "interface", "months"]].dropna().itertuples():
        if clashes := [month for month in months if taken.setdefault((link, interface, month), row) != row]:
            message = (
                f"row {taken[link, interface, clashes[0]]} already covers month {clashes[0]}. Give each month once."
            )
            yield in_cell(case, "limits", row, "months", message)


def contract_paths(case: Case) -> Iterator[Problem]:
    contracts, links = case["contracts"], case["links"].drop_duplicates("link").set_index("link")
    message = "must differ from `from_zone`. Give the seller's zone, the buyer's or both."
    yield from in_cells(case, "contracts", contracts["from_zone"] == contracts["to_zone"], "to_zone", message)
    summer = np.isin(np.arange(1, 13), case.settings.simulation.summer_months)
    used: dict[tuple[str, str], np.ndarray] = {}
    for contract in contracts[contracts["link"].isin(links.index) & (contracts["link"] != "")].itertuples():
        link = links.loc[contract.link]
        if {contract.from_zone, contract.to_zone} != {link["from_zone"], link["to_zone"]}:
            message = f"joins {link['from_zone']} and {link['to_zone']}, which are not the contract's two zones."
            yield in_cell(case, "contracts", contract.Index, "link", message)
            continue
        limit = "forward_mw" if contract.from_zone == link["from_zone"] else "reverse_mw"
        monthly = np.where(summer | pd.isna(contract.winter_mw), contract.mw, contract.winter_mw)
        total = used[contract.link, limit] = used.get((contract.link, limit), 0) + monthly
        room = _monthly_limits(case, contract.link, limit, link[limit])
        for month in np.flatnonzero(total > room + 1e-6)[:1]:
            message = f"has {room[month]:g} MW of room in month {month + 1}, but contracts on it need {total[month]:g}."
            yield in_cell(case, "contracts", contract.Index, "link", message)


def _monthly_limits(case: Case, link: str, column: str, usual: float) -> np.ndarray:
    limits, monthly = case["limits"], np.full(12, usual)
    for months, value in limits.loc[limits["link"] == link, ["months", column]].dropna().itertuples(index=False):
        monthly[np.array(months, dtype=int) - 1] = value
    return monthly


def doubtful_network(case: Case) -> Iterator[Problem]:
    interfaces, ties = case["interfaces"], case["ties"]
    empty = ~interfaces["interface"].isin(case["interface_links"]["interface"])
    yield from in_cells(
        case, "interfaces", empty, "interface", "has no links in `interface_links`, so it limits nothing."
    )
    physical = ties["tie"].map(implied_ties(case)["import_capability_mw"]).astype(float)
    for row in ties.index[ties["import_capability_mw"] > physical + 1e-6]:
        message = f"is more than the {physical[row]:g} MW that the tie's links can carry toward the study area."
        if ties.loc[row, "tie"] not in set(
            case["links"].loc[case["links"]["link"].isin(case["limits"]["link"]), "tie"]
        ):
            yield in_cell(case, "ties", row, "import_capability_mw", message)
