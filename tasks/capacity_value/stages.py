"""The tasks that value resources in a calibrated system. Each resource is cached by itself."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tiebenefits.tasks.capacity_value.request import Request, Resource
from tiebenefits.tasks.runtime.store import Output
from tiebenefits.tasks.study.inputs import model_inputs
from tiebenefits.tasks.study.runner import Made
from tiebenefits.tasks.study.tasks import StudyTasks

if TYPE_CHECKING:
    from tiebenefits.engine.capacity_value.curve import Risk

CAPACITY_VALUE_STAGES = ("load", "sample", "calibrate", "value")


def _schemas() -> Mapping[str, Any]:
    from tiebenefits.schemas.artifacts.capacity_value import CAPACITY_VALUE_TABLES

    return CAPACITY_VALUE_TABLES


class ValueTasks:
    def __init__(self, study: StudyTasks, calibrated: Made, request: Request) -> None:
        self._study, self._request = study, request
        self._zone_mw = np.array(calibrated.values["zone_mw"])
        self._inputs = model_inputs(study.case, study.loaded.hashes, study.season) | {
            "years": study.years,
            "proxy units": study.proxies,
            "calibration": calibrated,
            "area": request.area,
            "metric": request.metric,
        }

    def reference(self) -> Made:
        def compute() -> Output:
            from tiebenefits.engine.uncertainty import Resamples

            draws = self._study.sample.draws
            by_block = self._risk(draws.system.areas).of(draws, self._zone_mw)
            yearly = by_block[:, None] / draws.years
            error = Resamples(draws.seed, draws.years).standard_error(yearly)[0]
            figures = {"risk_with": float(by_block.sum()) / draws.years, "risk_with_se": float(error)}
            return Output({"risk_by_block": pd.DataFrame({"risk": by_block})}, figures)

        title = f"{self._request.metric.upper()} with every resource in"
        return self._study.context.runner.run("value", title, self._inputs, compute, _schemas)

    def value(self, resource: Resource, reference: Made) -> Made:
        inputs = self._inputs | {"reference": reference, "resource": [resource.name, *resource.members["unit"]]}
        return self._study.context.runner.run(
            "value", f"Value {resource.name}", inputs, lambda: self._compute(resource, reference), _schemas
        )

    def _risk(self, areas: tuple[str, ...]) -> "Risk":
        from tiebenefits.engine.capacity_value.curve import Risk

        return Risk(areas.index(self._request.area), self._request.metric)

    def _compute(self, resource: Resource, reference: Made) -> Output:
        study = self._study
        study.context.start_cluster()
        from tiebenefits.engine.capacity_value.removal import remove
        from tiebenefits.engine.capacity_value.value import Reference, capacity_value
        from tiebenefits.engine.system.build import build_system
        from tiebenefits.engine.system.fleet import with_proxy_units

        case = with_proxy_units(study.case, study.proxies)
        system, by_block = build_system(case), reference.table("risk_by_block")["risk"].to_numpy()
        seed = case.settings.simulation.seed
        whole = Reference(system, self._zone_mw, self._risk(system.areas), seed, study.years, by_block)
        found = capacity_value(study.context.pool, whole, remove(case, set(resource.members["unit"])))
        rating_mw = float(resource.members["rating_mw"].sum())
        row = {"members": len(resource.members), "rating_mw": rating_mw, **found.figures}
        row |= {f"{name}_share": row[f"{name}_mw"] / (rating_mw or np.nan) for name in ("elcc", "efc")}
        tables = {
            "capacity_values": pd.DataFrame([row]),
            "capacity_value_zones": found.zones,
            "capacity_value_search": found.search,
        }
        named = {
            name: table.assign(resource=resource.name).astype({"resource": "str"})[list(_schemas()[name].columns)]
            for name, table in tables.items()
        }
        return Output(named, {"warnings": [f"{resource.name}: {warning}" for warning in found.warnings]})
