"""The searches' artifacts, put together as the result that the user is handed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from tiebenefits.engine.requirements.benefits import TieBenefits, landing_shares
from tiebenefits.engine.requirements.impact import impact_curves
from tiebenefits.engine.requirements.system_wide import Requirement, estimates
from tiebenefits.engine.requirements.zonal import Adequacy, zone_summaries
from tiebenefits.schemas.artifacts.requirements import REQUIREMENT_RESULTS
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.outputs.folder import Result, build_result
from tiebenefits.tasks.requirements.report import requirements_report
from tiebenefits.tasks.runtime.store import Artifact

_FEW_DAYS = 50  # With fewer days of lost load behind it, even a standard error is rough.


@dataclass(frozen=True)
class Findings:
    area: Case  # the study area alone, without proxy units
    benefits: TieBenefits
    requirement: Requirement
    alcc: Artifact
    surplus: Artifact
    adequacies: list[Adequacy]
    security: pd.DataFrame
    changes: pd.DataFrame | None


def requirements_result(case: Case, found: Findings, warnings: list[str]) -> Result:
    requirement, years, total_mw = found.requirement, found.requirement.years, found.benefits.total_mw
    zones = zone_summaries(case, found.area, found.adequacies, found.security, requirement.net_icr_mw)
    surplus_mw = found.surplus.table("resampled")["mw"].to_numpy() + total_mw - total_mw[0]
    figures = requirement.summary() | estimates(years, surplus=surplus_mw)
    figures |= {"lole": found.alcc.values["lole"], "tie_benefits_source": found.benefits.source, "zones": zones}
    if found.changes is not None:
        changes = found.changes.set_index("assumption")[["effect_mw", "effect_se_mw"]].iloc[1:-1]
        figures["previous_icr_mw"] = float(found.changes["icr_mw"].iloc[0])
        figures["changes"] = changes.astype(object).where(changes.notna(), None).to_dict("index")
    tables = _tables(case, found, zones)
    return build_result(
        case,
        "requirements",
        {"years": years, "seed": case.settings.simulation.seed, "requirements": figures},
        tables,
        report=requirements_report,
        warnings=[*warnings, *found.benefits.warnings, *_warnings(case, found, tables), *_zonal_warnings(case, found)],
    )


def _tables(case: Case, found: Findings, zones: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    requirement, curve, by_tie = found.requirement, found.alcc.table("curve"), found.benefits.by_tie.iloc[0]
    landed = landing_shares(case).loc[by_tie.index].mul(by_tie, axis=0).rename_axis(index="tie", columns="zone").stack()
    net_cone = case.settings.requirements.net_cone_per_kw_month
    peak_mw = requirement.peak_mw + requirement.alcc_mw[0] + curve["beyond_mw"]
    tables = {
        "icr": requirement.table(),
        "icr_capacity": requirement.capacity_table(),
        "icr_tie_benefits": landed[landed > 0].to_frame("mw").reset_index(),  # type: ignore[operator]
        "alcc_curve": curve.assign(peak_mw=peak_mw)[["peak_mw", "lole", "lole_se"]],
        "zonal_requirements": pd.DataFrame([{"capacity_zone": name, **own} for name, own in zones.items()]),
        "lra_working": pd.DataFrame([one.working(requirement.years) for one in found.adequacies]),
        "tsa_working": found.security,
        "mri_curves": impact_curves(requirement, found.surplus.table("curve"), found.adequacies, net_cone),
        "icr_changes": pd.DataFrame() if found.changes is None else found.changes,
    }
    return {
        name: REQUIREMENT_RESULTS[name].validate(
            table.astype({column: float for column in table if str(column).endswith("_mw")}).reset_index(drop=True)
        )
        for name, table in tables.items()
        if len(table)
    }


def _warnings(case: Case, found: Findings, tables: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    area, target, years = case.settings.study_area, case.settings.calibration.target_lole, found.requirement.years
    if years * target < _FEW_DAYS:
        yield (
            f"The result is imprecise: too few days of lost load lie behind it, and even its standard errors are "
            f"rough. Simulate at least {_FEW_DAYS / target:,.0f} years."
        )
    elif (lole := min(found.alcc.values["lole"], found.surplus.values["lole"])) < 0.97 * target:
        yield f"LOLE jumps past the target, from {lole:.4g} days a year. The figures are those just before the jump."
    if found.alcc.values["mw"] < 0:
        yield (
            f"{area} is short of the target and has no row in proxy_units, so the ALCC is negative: the ICR assumes "
            "that new capacity is like the present fleet. Add that row to fill the gap with proxy units."
        )
    for zone in tables.get("zonal_requirements", pd.DataFrame()).to_dict("records"):
        if (lacking_mw := zone["lsr_mw"] - zone["resources_mw"]) > 0:
            yield f"{zone['capacity_zone']} has {lacking_mw:,.1f} MW less than its Local Sourcing Requirement."
    if case.settings.requirements.net_cone_per_kw_month and tables["mri_curves"]["price_per_kw_month"].isna().all():
        yield "No energy was unserved at the net ICR, so the curves cannot be scaled to Net CONE. Simulate more years."


def _zonal_warnings(case: Case, found: Findings) -> Iterator[str]:
    target, allowance = case.settings.calibration.target_lole, case.settings.requirements.transmission_lole
    for one in found.adequacies:
        side = one.side
        if not one.reached:
            outcome = "Its LRA is 0" if side.constraint == "import" else "The MCL is the whole net ICR"
            yield (
                f"LOLE cannot reach {target + allowance:g} days a year for {side.name}: with as much load added there "
                f"as all of its resources can carry, it is {one.lole:.4g}. {outcome}, because the {side.limit_mw:,g} "
                f"MW {side.constraint} limit never binds enough. Check that limit."
            )
        elif found.requirement.years * target >= _FEW_DAYS and one.lole < target + allowance / 2:
            yield (
                f"For {side.name}, LOLE jumps past {target + allowance:g} days a year, from {one.lole:.4g}. Its LRA is "
                "the one just before the jump."
            )
