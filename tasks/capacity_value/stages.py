"""The tasks that value resources in a calibrated system. Each resource is cached by itself."""

import numpy as np
import pandas as pd

from tiebenefits.engine.capacity_value.curve import Metric, Risk
from tiebenefits.engine.capacity_value.removal import remove
from tiebenefits.engine.capacity_value.value import Reference, capacity_value
from tiebenefits.engine.uncertainty import Resamples
from tiebenefits.schemas.artifacts.capacity_value import CAPACITY_VALUE_TABLES
from tiebenefits.tasks.capacity_value.request import Resource
from tiebenefits.tasks.runtime.stage import stage
from tiebenefits.tasks.runtime.store import Artifact, Output
from tiebenefits.tasks.study.outages import Outages

CAPACITY_VALUE_STAGES = ("load", "sample", "calibrate", "value")


@stage("value", "Risk with every resource in", CAPACITY_VALUE_TABLES)
def reference_risk(outages: Outages, calibration: Artifact, area: str, metric: Metric) -> Output:
    draws = outages.draws()
    by_block = Risk(draws.system.areas.index(area), metric).of(draws, np.array(calibration.values["zone_mw"]))
    error = Resamples(draws.seed, draws.years).standard_error(by_block[:, None] / draws.years)[0]
    figures = {"risk_with": float(by_block.sum()) / draws.years, "risk_with_se": float(error)}
    return Output({"risk_by_block": pd.DataFrame({"risk": by_block})}, {"area": area, "metric": metric, **figures})


@stage("value", "Value {resource.name}", CAPACITY_VALUE_TABLES)
def value_resource(outages: Outages, calibration: Artifact, reference: Artifact, resource: Resource) -> Output:
    """The resource's ELCC and equivalent firm capacity."""
    outages.pool.start()
    outages.pool.kept.clear()  # The searches draw their own samples, and need the room.
    case, system = outages.model.case, outages.model.system
    risk = Risk(system.areas.index(reference.values["area"]), reference.values["metric"])
    zone_mw, by_block = np.array(calibration.values["zone_mw"]), reference.table("risk_by_block")["risk"].to_numpy()
    whole = Reference(system, zone_mw, risk, case.settings.simulation.seed, outages.years, by_block)
    found = capacity_value(outages.pool, whole, remove(case, set(resource.members["unit"])))
    rating_mw = float(resource.members["rating_mw"].sum())
    row = {"members": len(resource.members), "rating_mw": rating_mw, **found.figures}
    row |= {f"{name}_share": row[f"{name}_mw"] / (rating_mw or np.nan) for name in ("elcc", "efc")}
    tables = {
        "capacity_values": pd.DataFrame([row]),
        "capacity_value_zones": found.zones,
        "capacity_value_search": found.search,
    }
    named = {
        name: table.assign(resource=resource.name).astype({"resource": "str"})[[*CAPACITY_VALUE_TABLES[name].columns]]
        for name, table in tables.items()
    }
    return Output(named, {"warnings": [f"{resource.name}: {warning}" for warning in found.warnings]})
