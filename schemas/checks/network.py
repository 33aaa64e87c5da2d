"""Checks of links, interfaces, ties and contracts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import file_of, in_cell, in_cells, in_setting, listed, suggestion
from tiebenefits.schemas.checks.names import exactly_one
from tiebenefits.schemas.checks.sizes import MAX_AREAS, MAX_TIES, MAX_ZONES
from tiebenefits.schemas.errors import Problem


def _placed_links(case: Case) -> pd.DataFrame:
    """The links whose zones are both known, with the areas at their ends."""
    area_of = dict(zip(case["zones"]["zone"], case["zones"]["area"], strict=True))
    links = case["links"]
    links = links[links["from_zone"].isin(list(area_of)) & links["to_zone"].isin(list(area_of))]
    links = links.assign(from_area=links["from_zone"].map(area_of), to_area=links["to_zone"].map(area_of))
    return links[(links["from_area"] != "") & (links["to_area"] != "")]


def _border_links(case: Case) -> pd.DataFrame:
    """The links between the study area and a neighbour, with that neighbour and the limit toward the study area."""
    links, study_area = _placed_links(case), case.settings.study_area
    links = links[(links["from_area"] == study_area) != (links["to_area"] == study_area)]
    inward = links["to_area"] == study_area
    return links.assign(
        area=links["from_area"].where(inward, links["to_area"]),
        import_capability_mw=links["forward_mw"].where(inward, links["reverse_mw"]),
    )


def implied_ties(case: Case) -> pd.DataFrame:
    """Each tie's area and import capability as its links give them, indexed by its name."""
    links = _border_links(case)
    return links[links["tie"] != ""].groupby("tie", sort=False).agg({"area": "first", "import_capability_mw": "sum"})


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
    links, border = _placed_links(case), _border_links(case)
    misplaced = (links["tie"] != "") & ~links.index.isin(border.index)
    message = f"names a tie, but the link does not join {name} to a neighbour. Leave it blank, or check the zones."
    yield from in_cells(case, "links", misplaced, "tie", message)
    for _, own in border[border["tie"] != ""].groupby("tie", sort=False):
        if (areas := own["area"]).nunique() > 1:
            message = f"goes to {listed(areas.unique())}, but a tie has one neighbour. Give each its own tie."
            yield in_cell(case, "links", areas.index[areas != areas.iloc[0]][0], "tie", message)


def links_without_ties(case: Case) -> Iterator[Problem]:
    border = _border_links(case)
    for row, link, area in border.loc[border["tie"] == "", ["link", "area"]].itertuples():
        message = f"is blank, but {link!r} joins {case.settings.study_area} to {area}. Name the tie that it is part of."
        yield in_cell(case, "links", row, "tie", message)


def too_many_ties(case: Case) -> Iterator[Problem]:
    if (count := len(implied_ties(case))) > MAX_TIES:
        message = f"has {count} ties, and the limit is {MAX_TIES}: each doubles the states. Let some links share a tie."
        yield Problem(message, file_of(case, "links"))


def no_ties(case: Case) -> Iterator[Problem]:
    all_placed = len(_placed_links(case)) == len(case["links"])
    if case.settings.study_area in set(case["zones"]["area"]) and all_placed and _border_links(case).empty:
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
    inner = links[links["from_area"] == links["to_area"]]
    inside = terms["link"].map(dict(zip(inner["link"], inner["from_area"], strict=True))).dropna()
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
