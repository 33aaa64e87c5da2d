"""A study's artifacts, put together as the result that the user is handed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from tiebenefits.engine.allocation import credits
from tiebenefits.engine.study.scope import MOST_TIES_FOR_ALL_STATES
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.outputs.folder import Result, build_result
from tiebenefits.tasks.study.allocating import figures
from tiebenefits.tasks.study.report import study_report
from tiebenefits.tasks.study.runner import Made
from tiebenefits.tasks.study.tasks import StudyTasks

_PRECISE = 0.025  # A standard error of this share puts the 95% interval at about 5% either way.
_WORKING_TABLES = ("area_days", "weather_states", "weather_replicates")


@dataclass(frozen=True)
class Study:
    """One finished study, for the year or a season."""

    tasks: StudyTasks
    calibrated: Made
    equivalent: Made
    allocated: Made

    @property
    def summary(self) -> dict[str, Any]:
        return self.allocated.values["summary"]

    @property
    def warnings(self) -> list[str]:
        steps = (self.calibrated, self.equivalent, self.allocated)
        found = [*(warning for step in steps for warning in step.values["warnings"]), *self._imprecision()]
        season = self.tasks.season.name
        return [f"In the {season} study: {warning}" if season else warning for warning in found]

    def _imprecision(self) -> list[str]:
        total, error, years = self.summary["total_mw"], self.summary["total_se_mw"], self.tasks.years
        wanted = self.tasks.case.settings.simulation.target_se_mw
        opening = f"The result is imprecise: after {years:,} years the total's standard error is {error:,.1f} MW"
        if wanted is not None and not self.tasks.season.name and error > wanted:
            return [f"{opening}, above the {wanted:g} MW asked for. Raise simulation.max_years."]
        if error > _PRECISE * total:
            needed = years * (error / (_PRECISE * max(total, error))) ** 2
            return [
                f"{opening}. About {round(needed + 500, -3):,.0f} years would bring it to {_PRECISE:.1%} of the total."
            ]
        return []


def reliability_summary(reliability: pd.DataFrame) -> dict[str, dict[str, Any]]:
    figures = reliability.set_index("area")[["lole", "lolh", "eue_mwh", "lole_se", "lolh_se", "eue_mwh_se"]]
    return {str(area): row.to_dict() for area, row in figures.astype(object).where(figures.notna(), None).iterrows()}


def study_result(
    case: Case, annual: Study, reliability: Made, seasons: Sequence[Study], record: Mapping[str, Any]
) -> Result:
    tables = annual.calibrated.tables() | annual.equivalent.tables() | annual.allocated.tables() | reliability.tables()
    seasonal = {study.tasks.season.name: study.summary for study in seasons}
    tables |= credits(annual.summary, case["rights_holders"], case.settings, **seasonal)
    calibration = tables["calibration"].set_index("area")[["adjustment_mw", "adjustment_se_mw", "proxy_mw", "lole"]]
    summary = {
        "years": annual.tasks.years,
        "seed": case.settings.simulation.seed,
        "isolated_lole": float(tables["state_details"]["lole"].iloc[0]),
        "isolated_lole_se": float(tables["state_details"]["lole_se"].iloc[0]),
        **annual.summary,
        "calibration": calibration.to_dict("index"),
        "reliability": reliability_summary(tables["reliability"]),
    }
    if seasons:
        summary["seasons"] = seasonal
        tables |= _season_tables(seasons)
    warnings = [warning for study in (annual, *seasons) for warning in study.warnings]
    if len(case["ties"]) > MOST_TIES_FOR_ALL_STATES:
        warnings.append(
            f"With more than {MOST_TIES_FOR_ALL_STATES} ties, only the {len(tables['states'])} states that the "
            "allocation reads were simulated. The tie benefits are the same."
        )
    shown = {name: table for name, table in tables.items() if name not in _WORKING_TABLES}
    hashes = annual.tasks.loaded.hashes
    result = build_result(case, "run", summary, shown, report=study_report, warnings=warnings, hashes=hashes)
    return replace(result, run={**result.run, **record})


def _season_tables(seasons: Sequence[Study]) -> dict[str, pd.DataFrame]:
    def stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
        names = [study.tasks.season.name for study in seasons]
        return pd.concat(tables, keys=names, names=["season"]).reset_index(level="season").reset_index(drop=True)

    targets = [figures(study.summary).assign(target_lole=study.tasks.season.target_lole) for study in seasons]
    return {
        "by_season": stacked(targets)[["season", "target_lole", "scope", "name", "final_mw", "se_mw"]],
        "season_calibration": stacked([study.equivalent.table("calibration") for study in seasons]),
        "season_states": stacked([study.equivalent.table("state_details") for study in seasons]),
    }
