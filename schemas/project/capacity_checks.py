"""Checks of the project's changes to the system, and of the inputs of the ICAP metrics."""

from collections.abc import Iterator
from dataclasses import replace

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks import changing_limits, names, network, resources
from tiebenefits.schemas.checks.findings import file_of, in_cells, in_setting, listed
from tiebenefits.schemas.errors import Problem
from tiebenefits.schemas.project.changes import CHANGED, with_project
from tiebenefits.schemas.project.findings import in_table
from tiebenefits.schemas.project.parts import has, simulates
from tiebenefits.schemas.project.tables import REST_OF_STATE
from tiebenefits.schemas.project.timeline import first_year_at_target, market_zones, planning_years, project_settings

_SYSTEM_CHECKS = (
    names.reserved_names,
    network.link_ends,
    network.tie_links,
    network.interface_terms,
    network.seasonal_limits,
    network.contract_paths,
    resources.blank_outage_rates,
    resources.outage_states,
    resources.repair_times,
    changing_limits.profiles_without_limits,
)


def change_problems(case: Case) -> Iterator[Problem]:
    if has(case, "zone_impacts"):
        yield in_table(case, "zone_impacts", "gives megawatt impacts, but the project_ tables ask to simulate them too")
    for column in ("link", "interface", "unit"):
        name = f"project_{column}s"
        exists, adds = case[name][column].isin(case[f"{column}s"][column]), case[name]["change"] == "add"
        yield from in_cells(case, name, adds & exists, column, f"is in {column}s already; to change it, say replace")
        yield from in_cells(case, name, ~adds & ~exists, column, f"is not in {column}s; if it is new, say add")
    for column in ("link", "interface"):
        changes = f"project_{column}s"
        known = {"", *case[f"{column}s"][column], *case[changes][column]}
        for name in ("project_interface_links", "project_limits"):
            yield from in_cells(
                case, name, ~case[name][column].isin(known), column, f"is not in {column}s or {changes}"
            )
        hidden = set(case["limits"][column]) - set(case["project_limits"][column])
        message = "has seasonal rows in limits, which would hide this change; restate them in project_limits"
        yield from in_cells(case, changes, case[changes][column].isin(hidden), column, message)


def built_problems(case: Case) -> Iterator[Problem]:
    """The system with the project must pass the checks that the one without it has passed."""
    built = with_project(case)
    project_file = {file_of(case, name): file_of(case, f"project_{name}") for name in CHANGED}
    for check in _SYSTEM_CHECKS:
        for problem in check(built):
            if problem.file in project_file and problem.row is not None and problem.row < 0:
                yield replace(problem, file=project_file[problem.file], row=-problem.row)
            else:
                yield replace(problem, message=f"with the project, {problem.message}")


def change_warnings(case: Case) -> Iterator[Problem]:
    """Conditions do not follow the project, and a new link beside a limited one is usually meant to be limited too."""
    conditions, units = case["limit_conditions"], case["project_units"]
    retired = units["unit"].isin(conditions["unit"]) & (units["capacity_mw"] == 0)
    message = (
        "is retired, but its limit_conditions still hold only while it is out. Lower those limits in the project too"
    )
    yield from in_cells(case, "project_units", retired, "unit", message)
    for kind in ("link", "interface"):
        changed = case[f"project_{kind}s"][kind].isin(conditions[kind])
        yield from in_cells(case, f"project_{kind}s", changed, kind, "keeps its limit_conditions with the project")
    links, members = case["links"], set(case["interface_links"]["link"])
    limited = {frozenset((row.from_zone, row.to_zone)) for row in links.itertuples() if row.link in members}
    placed = set(case["project_interface_links"]["link"])
    for row in case["project_links"].itertuples():
        if row.change == "add" and row.link not in placed and frozenset((row.from_zone, row.to_zone)) in limited:
            message = f"{row.link} runs beside a link that an interface limits, but is in no interface itself"
            yield in_table(case, "project_links", message, int(row.Index))


def _impact_zones(case: Case) -> set[str]:
    if simulates(case):
        zones = case["zones"]
        return set(zones.loc[zones["area"] == case.settings.study_area, "zone"])
    return set(case["zone_impacts"]["zone"])


def icap_problems(case: Case) -> Iterator[Problem]:
    settings, area = project_settings(case), case.settings.study_area
    curves, localities = case["demand_curves"], case["localities"]
    is_area = curves["region"] == area
    if not is_area.any():
        yield in_table(case, "demand_curves", f"needs a row for the study area, {area!r}", column="region")
    for wrong, column, message in (
        (curves["zero_point"].isna() & curves["slope"].isna(), "zero_point", "needs a zero_point or a slope"),
        (curves["region"] == REST_OF_STATE, "region", f"is priced on the study area's curve; name it {area!r}"),
        (~is_area & ~curves["region"].isin(localities["locality"]), "region", "has no zone in localities"),
    ):
        yield from in_cells(case, "demand_curves", wrong, column, message)
    yield from in_cells(case, "localities", localities["locality"] == area, "locality", "is the whole study area")
    message = "has no megawatt impact: it is not a zone of the study area or of zone_impacts"
    yield from in_cells(case, "localities", ~localities["zone"].isin(_impact_zones(case)), "zone", message)
    if settings.escalation_rate is None:
        yield in_setting(case, "project.escalation_rate is needed to escalate Net CONE; give 0 for none")
    if settings.first_year is None and not has(case, "market_load"):
        yield in_setting(case, "project.first_year is needed by the ICAP metrics")
    else:
        yield from _lole_problems(case)
        yield from _forecast_problems(case)


def _lole_problems(case: Case) -> Iterator[Problem]:
    years, target = planning_years(case), case.settings.calibration.target_lole
    without, with_project = (first_year_at_target(case, scenario) for scenario in ("without", "with"))
    if without is None:
        message = f"never reaches {target:g}; add later years, because that year sets the proxy requirement"
        yield in_table(case, "lole_forecast", message, column="lole_without")
        return
    given = set(case["lole_forecast"]["year"])
    last = max(without, min(with_project or years[-1], years[-1]))
    if absent := [year for year in range(min(years[0], int(min(given))), last + 1) if year not in given]:
        yield in_table(case, "lole_forecast", f"has no row for {listed(absent)}, when LOLE might reach {target:g}")


def _forecast_problems(case: Case) -> Iterator[Problem]:
    forecast, years = case["capacity_forecast"], planning_years(case)
    needed = sorted({*years, first_year_at_target(case, "without") or years[0]})
    for region in case["demand_curves"]["region"]:
        given = set(forecast.loc[forecast["region"] == region, "year"])
        if absent := [year for year in needed if year not in given]:
            yield in_table(case, "capacity_forecast", f"{region} has no row for {listed(absent)}")
    if project_settings(case).proxy_requirement == "margin":
        blank = forecast["peak_mw"].isna() & forecast["year"].isin(needed)
        yield from in_cells(case, "capacity_forecast", blank, "peak_mw", 'is needed when proxy_requirement is "margin"')
    is_area = forecast["region"] == case.settings.study_area
    inside = forecast["capacity_mw"].where(~is_area, 0.0).groupby(forecast["year"]).transform("sum")
    message = "is less than the Localities' capacity, which it must include"
    yield from in_cells(case, "capacity_forecast", is_area & (forecast["capacity_mw"] < inside), "capacity_mw", message)


def given_impact_warnings(case: Case) -> Iterator[Problem]:
    zones = market_zones(case)
    if zones:
        unknown = ~case["zone_impacts"]["zone"].isin(zones)
        yield from in_cells(case, "zone_impacts", unknown, "zone", "is not a zone in locations")
