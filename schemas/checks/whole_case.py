"""Which checks a case must pass, for each thing that can be done with it."""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Literal, NamedTuple

from tiebenefits.schemas.case import TABLES, Case
from tiebenefits.schemas.checks import (
    allocation,
    changing_limits,
    demand,
    names,
    network,
    plausibility,
    requirements,
    resources,
    shares,
)
from tiebenefits.schemas.checks.findings import Findings, in_setting
from tiebenefits.schemas.errors import Problem
from tiebenefits.schemas.project.checks import project_problems, project_warnings
from tiebenefits.schemas.project.tables import PROJECT_TABLES
from tiebenefits.schemas.requirements import REQUIREMENT_TABLES

Purpose = Literal["study", "assess", "allocate", "project", "requirements"]
Finder = Callable[[Case], Iterable[Problem]]

_SYSTEM_TABLES = ("zones", "units", "load")
_ALLOCATION_TABLES = ("zones", "links", "ties", "imports", "states", "rights_holders")


class Check(NamedTuple):
    """Runs if the case has the table that it is `about`, unless something that it also `reads` is unreadable."""

    find: Finder
    about: str = ""
    reads: tuple[str, ...] = ()


_CHECKS = (
    Check(names.lookalike_areas, "zones"),
    Check(names.reserved_names),
    Check(network.size_of_network, "zones"),
    Check(network.study_area, "zones", ("study_area",)),
    Check(network.link_ends, "links"),
    Check(network.tie_links, "links"),
    Check(network.stated_ties, "ties", ("links", "zones")),
    Check(network.interface_terms, "interface_links"),
    Check(network.seasonal_limits, "limits"),
    Check(network.contract_paths, "contracts", ("limits",)),
    Check(network.relaxed_interfaces, "units", ("interfaces",)),
    Check(resources.blank_outage_rates, "units", ("unit_states",)),
    Check(changing_limits.condition_rows, "limit_conditions"),
    Check(changing_limits.profiles_without_limits, "interfaces", ("limits",)),
    Check(changing_limits.too_many_hourly_limits, "load"),
    Check(resources.too_many_shared_stores, "storage"),
    Check(resources.repair_times, "", ("unit_states",)),
    Check(resources.outage_states, "unit_states"),
    Check(resources.maintenance_rows, "maintenance"),
    Check(resources.maintenance_outside_load, "maintenance", ("weather_years",)),
    Check(resources.voltage_reduction_peaks, "voltage_reduction", ("settings",)),
    Check(demand.level_probabilities, "load_levels"),
    Check(demand.missing_levels, "load_levels"),
    Check(demand.percentiles, "load_percentiles"),
    Check(shares.weather_weights, "weather_years"),
    Check(shares.holders_shares, "rights_holders"),
    Check(allocation.counted_imports, "imports"),
    Check(allocation.hqicc_tie, "", ("links", "ties", "settings", "allocation.hqicc_tie")),
)
_SYSTEM_DOUBTS: tuple[Finder, ...] = (
    plausibility.capacity_far_from_peak,
    plausibility.doubtful_load,
    plausibility.doubtful_profiles,
    demand.doubtful_span,
    demand.areas_without_levels,
    resources.doubtful_units,
    resources.stores_shut_out,
    network.doubtful_network,
    changing_limits.idle_conditions,
    changing_limits.large_profiles,
    changing_limits.contracts_above_limits,
)


def tables_read(purpose: Purpose | None) -> set[str]:
    if purpose == "allocate":
        return set(_ALLOCATION_TABLES)
    if purpose is None:
        return set(TABLES)
    unused = (
        *(() if purpose == "project" else PROJECT_TABLES),
        *(() if purpose == "requirements" else REQUIREMENT_TABLES),
    )
    return set(TABLES) - {table.name for table in unused} - {"states"}


def check_case(case: Case, purpose: Purpose | None, broken: Collection[str], findings: Findings) -> None:
    """Check the tables against each other. Wrong cells are blank by now, and `broken` names what could not be read."""
    present = {*case.tables, *broken}
    missing = [name for name in _needed_tables(case, purpose, present) if name not in present]
    findings.refuse(
        Problem(f"The case has no `{name}` table, or it has no rows. Add {name}.csv, .xlsx or .parquet.")
        for name in missing
    )
    wants_project = purpose == "project" or any(table.name in present for table in PROJECT_TABLES)
    if wants_project and case.settings.project is None and not {"settings", "project"} & present:
        findings.refuse(in_setting(case, "has no [project] section, which a project study needs."))
    broken = {*broken, *missing}
    for table in (TABLES[name] for name in case.tables):
        findings.refuse(names.duplicate_rows(case, table))
        for column in table.columns:
            findings.refuse(names.unknown_names(case, table, column, broken))
    for check in (*_CHECKS, *_checks_for(purpose, case, findings)):
        if (not check.about or check.about in case.tables) and not any(name in broken for name in check.reads):
            findings.refuse(check.find(case))


def require_sound(case: Case, purpose: Purpose) -> None:
    """For a case in memory. One that is sound for one use may lack what another needs."""
    findings = Findings()
    check_case(case, purpose, (), findings)
    if not findings.errors and purpose in ("project", "requirements"):
        check_completed_case(case, purpose, findings)
    findings.raise_errors()


def _checks_for(purpose: Purpose | None, case: Case, findings: Findings) -> Iterator[Check]:
    # A case with a project need not be a tie benefits study as well.
    if purpose in ("study", "allocate") or (purpose is None and case.settings.project is None):
        yield Check(network.links_without_ties, "links")
    if purpose == "study" or (purpose is None and "states" not in case.tables):
        yield Check(network.too_many_ties, "links")
    if purpose == "study":
        yield Check(network.no_ties, "zones", ("links",))
    if not any(problem.file == case.files.get("states") for problem in findings.errors):
        yield Check(allocation.repeated_states, "states")


def check_completed_case(case: Case, purpose: Purpose | None, findings: Findings) -> None:
    """The checks that need a case with no mistakes and its ties filled in."""
    if purpose == "project" or (purpose is None and case.settings.project is not None):
        findings.errors += project_problems(case)
        findings.warnings += [] if findings.errors else project_warnings(case)
    if purpose in ("requirements", None) and "load" in case.tables:
        findings.refuse(requirements.requirement_problems(case))
    if purpose == "requirements":
        findings.refuse(requirements.study_problems(case))
    findings.warn(allocation.imports_above_capability(case))
    if all(name in case.tables for name in _SYSTEM_TABLES):
        for doubt in _SYSTEM_DOUBTS:
            findings.warn(doubt(case))


def _needed_tables(case: Case, purpose: Purpose | None, present: Collection[str]) -> list[str]:
    needed: list[str] = []
    if purpose == "allocate" or "states" in present:
        needed += ["states", "zones" if "links" in present else "ties"]
    is_nothing_else = purpose is None and not needed and case.settings.project is None and "settings" not in present
    if purpose in ("study", "assess", "requirements") or "units" in present or "load" in present or is_nothing_else:
        needed += _SYSTEM_TABLES
    return list(dict.fromkeys(needed))
