"""A study's artifacts, put together as the result that the user is handed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from tiebenefits.engine.allocation import credits
from tiebenefits.engine.reliability_tables import reliability_summary
from tiebenefits.engine.store_use import season_warnings
from tiebenefits.engine.study.benefits import figures, sampled_figures
from tiebenefits.engine.study.scope import MOST_TIES_FOR_ALL_STATES, Season
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.settings import Allocation
from tiebenefits.tasks.outputs.folder import Result, build_result
from tiebenefits.tasks.runtime.store import Artifact, tables_of
from tiebenefits.tasks.study.outages import Outages
from tiebenefits.tasks.study.report import study_report

_PRECISE = 0.025  # A standard error of this share puts the 95% interval at about 5% either way.
_WORKING_TABLES = ("area_days", "weather_states", "weather_replicates")


@dataclass(frozen=True)
class Study:
    """One finished study, for the year or a season."""

    outages: Outages
    calibration: Artifact
    equivalent: Artifact
    benefits: Artifact

    @property
    def years(self) -> int:
        return self.outages.years

    @property
    def summary(self) -> dict[str, Any]:
        return self.benefits.values["summary"]

    def figures(self) -> pd.DataFrame:
        """The total, each area and each tie, in the sample and in each resample."""
        tables = {name: self.equivalent.table(name) for name in ("states", "replicates")}
        tables |= {name: self.benefits.table(name) for name in ("ties", "imports")}
        return sampled_figures(tables, Allocation(**self.benefits.values["rules"]))

    def warnings(self, target_se_mw: float | None = None) -> list[str]:
        steps = (self.calibration, self.equivalent, self.benefits)
        found = [warning for step in steps for warning in step.values["warnings"]]
        total, error, years = self.summary["total_mw"], self.summary["total_se_mw"], self.years
        opening = f"The result is imprecise: after {years:,} years the total's standard error is {error:,.1f} MW"
        if target_se_mw is not None and error > target_se_mw:
            found.append(f"{opening}, above the {target_se_mw:g} MW asked for. Raise simulation.max_years.")
        elif error > _PRECISE * total:
            needed = round(years * (error / (_PRECISE * max(total, error))) ** 2 + 500, -3)
            found.append(f"{opening}. About {needed:,.0f} years would bring it to {_PRECISE:.1%} of the total.")
        return found


def study_result(
    case: Case, annual: Study, details: Sequence[Artifact], seasons: Mapping[Season, Study], kind: str = "run"
) -> Result:
    tables = tables_of([annual.calibration, annual.equivalent, annual.benefits, *details])
    seasonal = {season.name: study.summary for season, study in seasons.items()}
    tables |= credits(annual.summary, case["rights_holders"], case.settings, **seasonal)
    calibration = tables["calibration"].set_index("area")[["adjustment_mw", "adjustment_se_mw", "proxy_mw", "lole"]]
    summary = {
        "years": annual.years,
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
    warnings = annual.warnings(case.settings.simulation.target_se_mw)
    warnings += [f"In the {season.name} study: {one}" for season, study in seasons.items() for one in study.warnings()]
    warnings += season_warnings(case) if seasons else []
    if len(case["ties"]) > MOST_TIES_FOR_ALL_STATES:
        warnings.append(
            f"With more than {MOST_TIES_FOR_ALL_STATES} ties, only the {len(tables['states'])} states that the "
            "allocation reads were simulated. The tie benefits are the same."
        )
    if focus := annual.outages.focus:
        warnings.append(
            f"With variance reduction, only the first {focus.complete_years:,} of the {annual.years:,} years were "
            "simulated whole. The reliability figures and what limits the help rest on those alone, so their LOLE "
            "differs from the calibrated one by sampling error."
        )
    for detail in details:
        summary |= detail.values.get("summary", {})
        warnings += detail.values.get("warnings", [])
    shown = {name: table for name, table in tables.items() if name not in _WORKING_TABLES}
    return build_result(case, kind, summary, shown, report=study_report, warnings=warnings)


def _season_tables(seasons: Mapping[Season, Study]) -> dict[str, pd.DataFrame]:
    def stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
        names = [season.name for season in seasons]
        return pd.concat(tables, keys=names, names=["season"]).reset_index(level="season").reset_index(drop=True)

    targets = [figures(study.summary).assign(target_lole=season.target_lole) for season, study in seasons.items()]
    return {
        "by_season": stacked(targets)[["season", "target_lole", "scope", "name", "final_mw", "se_mw"]],
        "season_calibration": stacked([study.equivalent.table("calibration") for study in seasons.values()]),
        "season_states": stacked([study.equivalent.table("state_details") for study in seasons.values()]),
    }
