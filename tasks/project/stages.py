"""The cached tasks of a project study. Each computes from a case that holds only the inputs in its cache key."""

from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from tiebenefits.engine.pool import Pool
from tiebenefits.engine.project.auction import forecast_auction
from tiebenefits.engine.project.icap import icap_metrics
from tiebenefits.engine.project.offsets import forecast_impact
from tiebenefits.engine.project.savings import adjusted_savings, net_savings
from tiebenefits.schemas.artifacts.project import PROJECT_RESULTS
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.project.changes import with_project
from tiebenefits.schemas.project.settings import Project
from tiebenefits.schemas.project.timeline import congestion_table, planning_years, project_settings
from tiebenefits.tasks.runtime.stages import Artifact, Output, Stages, digest
from tiebenefits.tasks.runtime.store import Computed

PROJECT_STAGES = ("tcc", "savings", "impact", "icap")
_MARKET = ("locations", "market_load")


class ProjectTasks:
    def __init__(self, stages: Stages, case: Case) -> None:
        self._stages, self._case = stages, case
        self._digests: dict[str, str] = {}

    def auction(self, scenario: str) -> Artifact:
        flows = congestion_table(self._case, scenario), f"generation_{scenario}", f"exports_{scenario}"
        return self._run(
            "tcc",
            f"TCC Steps 1 to 6, {scenario} the project",
            lambda case: forecast_auction(case, scenario),
            tables=[*_MARKET, *flows, "tccs", "transmission_owners"],
            settings=["tcc_revenue_factor", "congestion"],
            scenario=scenario,
        )

    def tcc_impact(self, without: Artifact, with_project: Artifact) -> Artifact:
        return self._run(
            "tcc",
            "TCC Steps 7 to 10",
            lambda case: forecast_impact(case, without.tables(), with_project.tables()),
            tables=[*_MARKET, "transmission_owners", "districts"],
            auctions=[without, with_project],
        )

    def energy_savings(self) -> Artifact:
        follows_output = (self._case["bilateral_contracts"]["generator"] != "").any()
        tables = [*_MARKET, "lbmp_without", "lbmp_with", "bilateral_contracts"]
        tables += ["generation_without"] if follows_output else []
        return self._run("savings", "Adjusted LBMP savings", adjusted_savings, tables=tables)

    def net_savings(self, parts: list[Artifact]) -> Artifact:
        return self._run(
            "savings",
            "Net Zonal Savings",
            lambda case: net_savings(case, tables_of(parts)),
            settings=["discount_rate"],
            parts=parts,
        )

    def megawatt_impact(self, pool: Pool) -> Artifact:
        # The kernels take a second to import, which a study of prices alone need not spend.
        from tiebenefits.engine.project.impact import loss_days, megawatt_impact
        from tiebenefits.engine.system.build import build_system

        base, changed = build_system(self._case), build_system(with_project(self._case))
        seed, years = self._case.settings.simulation.seed, self._case.settings.simulation.years
        inputs = {"system": base, "seed": seed, "years": years}
        without = self._stages.run(
            "impact",
            "LOLE without the project",
            inputs,
            lambda: {"base_loss_days": pd.DataFrame({"days": loss_days(pool, base, seed, years)})},
            PROJECT_RESULTS,
        )

        def search() -> Output:
            base_days = without.table("base_loss_days")["days"].to_numpy()
            impact = megawatt_impact(pool, base, changed, seed, years, base_days)
            return Output(impact.tables, impact.summary)

        inputs |= {"system with the project": changed, "without": without}
        return self._stages.run("impact", "Megawatt impact", inputs, search, PROJECT_RESULTS)

    def icap(self, impact: Artifact | None) -> Artifact:
        """From a simulated impact, or else from the one in `zone_impacts`."""
        return self._run(
            "icap",
            "ICAP cost metrics",
            lambda case: icap_metrics(case, impact.table("megawatt_impact") if impact else case["zone_impacts"]),
            tables=["demand_curves", "localities", "capacity_forecast", "lole_forecast", "zone_impacts"],
            settings=["discount_rate", "escalation_rate", "net_cone_year", "proxy_requirement"],
            impact=impact,
            study_area=self._case.settings.study_area,
            target_lole=self._case.settings.calibration.target_lole,
        )

    def _run(
        self,
        stage: str,
        title: str,
        compute: Callable[[Case], Computed],
        tables: Iterable[str] = (),
        settings: Iterable[str] = (),
        **inputs: Any,
    ) -> Artifact:
        whole = self._case
        chosen = {name: getattr(project_settings(whole), name) for name in settings}
        chosen["first_year"] = planning_years(whole).start
        frames = {name: whole.tables[name] for name in tables if name in whole.tables}
        for name in frames.keys() - self._digests.keys():
            self._digests[name] = digest(frames[name])
        inputs |= {name: self._digests[name] for name in frames}
        inputs |= {f"project.{name}": value for name, value in chosen.items()} | {"timezone": whole.settings.timezone}
        case = Case(whole.settings.model_copy(update={"project": Project(**chosen)}), frames)
        return self._stages.run(stage, title, inputs, lambda: compute(case), PROJECT_RESULTS)


def tables_of(artifacts: Iterable[Artifact]) -> dict[str, pd.DataFrame]:
    return {name: table for artifact in artifacts for name, table in artifact.tables().items()}
