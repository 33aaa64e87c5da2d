"""Checks of the inputs to the capacity requirement, and where its tie benefits come from."""

import math
import re
from collections.abc import Iterator

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks import network
from tiebenefits.schemas.checks.findings import file_of, in_cell, in_cells, in_setting, suggestion
from tiebenefits.schemas.errors import Problem

_ROUNDING_MW = 1.0
_PHASE_II = re.compile(r"\bphase (i/)?ii\b", re.IGNORECASE)


def credited_tie(case: Case) -> str | None:
    """The tie whose benefits are the HQICCs. Unless the case says otherwise it is Phase II, as in the tariff."""
    named = [tie for tie in case["ties"]["tie"] if _PHASE_II.search(tie)]
    return case.settings.allocation.hqicc_tie or (named[0] if len(named) == 1 else None)


def needs_study(case: Case) -> bool:
    given = case.settings.requirements
    if len(case["given_tie_benefits"]):
        return False
    return given.tie_benefits_mw is None or (given.hqicc_mw is None and credited_tie(case) is not None)


def study_problems(case: Case) -> Iterator[Problem]:
    """What stands in the way of taking the tie benefits from the case's own study, if they must be."""
    if not needs_study(case):
        return
    yield from network.links_without_ties(case)
    yield from network.too_many_ties(case)
    if (case["links"]["tie"] == "").all():
        lacking = "tie_benefits_mw" if case.settings.requirements.tie_benefits_mw is None else "hqicc_mw"
        message = (
            f"`requirements.{lacking}` is not set, and `links` has no tie to study. Set it, to 0 if there are none."
        )
        yield in_setting(case, message)


def requirement_problems(case: Case) -> Iterator[Problem]:
    """For a case whose cells and names are all sound."""
    for check in (_given_benefits, _places, _members, _limits, _security_inputs, _landings):
        yield from check(case)


def _study_zones(case: Case) -> list[str]:
    return list(case["zones"]["zone"][case["zones"]["area"] == case.settings.study_area])


def _given_benefits(case: Case) -> Iterator[Problem]:
    given, by_tie = case.settings.requirements, case["given_tie_benefits"]
    total = math.fsum(by_tie["mw"]) if len(by_tie) else given.tie_benefits_mw
    if total is None:
        return
    if given.tie_benefits_mw is not None and abs(total - given.tie_benefits_mw) > _ROUNDING_MW:
        file = file_of(case, "given_tie_benefits")
        message = f"`requirements.tie_benefits_mw` is {given.tie_benefits_mw:,g}, but {file} sums to {total:,g}."
        yield in_setting(case, f"{message} Make them agree, or remove one.")
    if (given.hqicc_mw or 0) > total:
        message = f"`requirements.hqicc_mw` is {given.hqicc_mw:,g}, more than the {total:,g} MW of tie benefits."
        yield in_setting(case, f"{message} The tie benefits include the HQICCs.")


def _places(case: Case) -> Iterator[Problem]:
    zones, area = _study_zones(case), case.settings.study_area
    for table in ("capacity_zone_members", "tie_landings"):
        yield from in_cells(case, table, ~case[table]["zone"].isin(zones), "zone", f"is not in {area}, the study area.")
    if (zone := case.settings.requirements.proxy_zone) is not None and zone not in zones:
        message = f"`requirements.proxy_zone` = {zone!r} is not a zone of {area}. {suggestion(zone, zones)}"
        yield in_setting(case, message)


def _members(case: Case) -> Iterator[Problem]:
    members, zones = case["capacity_zone_members"], set(_study_zones(case))
    for row, name in case["capacity_zones"]["capacity_zone"].items():
        own = set(members["zone"][members["capacity_zone"] == name])
        if not own:
            message = f"has no zones. List them in {file_of(case, 'capacity_zone_members')}."
            yield in_cell(case, "capacity_zones", row, "capacity_zone", message)
        elif own >= zones:
            message = "holds every zone of the study area, so nothing is on the other side of its interface."
            yield in_cell(case, "capacity_zones", row, "capacity_zone", message)


def _limits(case: Case) -> Iterator[Problem]:
    zones = case["capacity_zones"]
    no_import = zones["import_limit_mw"].isna()
    message = "is blank, and so is `export_limit_mw`. A capacity zone needs one of them."
    yield from in_cells(case, "capacity_zones", no_import & zones["export_limit_mw"].isna(), "import_limit_mw", message)
    for column in ("n_1_1_limit_mw", "peak_90_10_mw", "largest_unit_mw", "unavailable_mw", "tsa_mw"):
        message = "is only for a zone with an `import_limit_mw`. Add that, or leave this blank."
        yield from in_cells(case, "capacity_zones", no_import & zones[column].notna(), column, message)
    above = zones["n_1_1_limit_mw"] > zones["import_limit_mw"]
    message = "is above `import_limit_mw`, but losing a second line cannot raise a limit."
    yield from in_cells(case, "capacity_zones", above, "n_1_1_limit_mw", message)


def _security_inputs(case: Case) -> Iterator[Problem]:
    zones, area = case["capacity_zones"], case.settings.study_area
    computed = zones["import_limit_mw"].notna() & zones["tsa_mw"].isna()
    message = "is blank, and the zone's TSA needs it. Fill it in, or give `tsa_mw`, which may be 0."
    yield from in_cells(case, "capacity_zones", computed & zones["n_1_1_limit_mw"].isna(), "n_1_1_limit_mw", message)
    percentiles = case["load_percentiles"]
    has_90_10 = ((percentiles["area"] == area) & (percentiles["percentile"] >= 90)).any()
    if not has_90_10 and area not in set(case["load_levels"]["area"]):
        message = f"is blank, and {area} has no load levels that reach the 90th percentile. The zone's TSA needs one."
        yield from in_cells(case, "capacity_zones", computed & zones["peak_90_10_mw"].isna(), "peak_90_10_mw", message)
    known = sorted({*case["units"]["category"], *case["storage"]["category"]} - {""})
    for row, name in case["tsa_outage_rates"]["category"].items():
        if name not in known:
            message = f"is not the category of any unit. {suggestion(name, known)}"
            yield in_cell(case, "tsa_outage_rates", row, "category", message)


def _landings(case: Case) -> Iterator[Problem]:
    landings = case["tie_landings"]
    for tie, own in landings.groupby("tie"):
        if abs((total := own["share"].sum()) - 1) > 1e-3:
            yield in_cell(case, "tie_landings", own.index[0], "share", f"{tie}'s shares sum to {total:g}, not to 1.")
    if len(case["capacity_zones"]):
        placed = {*landings["tie"], *case["links"]["tie"]}
        message = f"has no link and no row in {file_of(case, 'tie_landings')}, so its capacity zone is unknown."
        for table in ("given_tie_benefits", "imports"):
            yield from in_cells(case, table, ~case[table]["tie"].isin(placed) & (case[table]["mw"] > 0), "tie", message)
