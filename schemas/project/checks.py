"""Checks across the tables of a project study. They expect each cell, key and reference to be valid already."""

from tiebenefits.schemas.case import Case
from tiebenefits.schemas.checks.findings import in_setting
from tiebenefits.schemas.errors import Problem
from tiebenefits.schemas.project import capacity_checks, hourly_checks, market_checks
from tiebenefits.schemas.project.parts import TITLES, has, simulates, skipped_parts
from tiebenefits.schemas.project.tables import PROJECT_TABLES
from tiebenefits.schemas.project.timeline import Hours, planning_years, project_settings


def project_problems(case: Case) -> list[Problem]:
    """Every mistake that would stop the study. A case with no project tables has none."""
    if not any(has(case, table.name) for table in PROJECT_TABLES):
        return []
    skipped = skipped_parts(case)
    problems = [*hourly_checks.pair_problems(case), *market_checks.row_problems(case)]
    discounts = "icap" not in skipped
    if _has_market(case):
        hourly = [*hourly_checks.hour_problems(case), *hourly_checks.column_problems(case)]
        problems += [*hourly, *market_checks.oversold_problems(case)]
        if not hourly and "tcc_revenue_impact" not in skipped:
            problems += [*hourly_checks.balance_problems(case), *market_checks.district_problems(case)]
        discounts |= any(year > planning_years(case).start for year in Hours.of(case).years)
    if simulates(case):
        changes = list(capacity_checks.change_problems(case))
        problems += changes if changes or "megawatt_impact" in skipped else capacity_checks.built_problems(case)
    if "icap" not in skipped:
        problems += capacity_checks.icap_problems(case)
    if discounts and project_settings(case).discount_rate is None:
        problems.append(in_setting(case, "project.discount_rate is needed for present values; give 0 for none"))
    return problems


def project_warnings(case: Case) -> list[Problem]:
    """Doubts about a case that has no problems."""
    skipped = skipped_parts(case)
    warnings = [Problem(f"{TITLES[part]} did not run: it {why.reason}") for part, why in skipped.items() if why.begun]
    if _has_market(case):
        warnings += [*hourly_checks.hour_warnings(case), *market_checks.market_warnings(case)]
    if "tcc_revenue_impact" not in skipped:
        warnings += hourly_checks.balance_warnings(case)
    return [*warnings, *capacity_checks.change_warnings(case), *capacity_checks.given_impact_warnings(case)]


def _has_market(case: Case) -> bool:
    return has(case, "locations") and has(case, "market_load")
