"""The values of all the resources, put together as a result."""

from collections.abc import Sequence

import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.tasks.capacity_value.report import capacity_value_report
from tiebenefits.tasks.capacity_value.request import Request
from tiebenefits.tasks.outputs.folder import Result, build_result
from tiebenefits.tasks.runtime.store import Artifact


def capacity_value_result(
    case: Case, request: Request, calibration: Artifact, reference: Artifact, valued: Sequence[Artifact]
) -> Result:
    parts = [one.tables() for one in valued]
    tables = {name: pd.concat([part[name] for part in parts], ignore_index=True) for name in sorted(parts[0])[::-1]}
    members = {resource.name: resource.members for resource in request.resources}
    tables["capacity_value_members"] = pd.concat(members, names=["resource"]).reset_index(0).reset_index(drop=True)
    tables |= {name: calibration.table(name) for name in ("calibration", "calibration_zones")}
    values = tables["capacity_values"].set_index("resource")
    summary = {
        "years": case.settings.simulation.years,
        "seed": case.settings.simulation.seed,
        "calibration": tables["calibration"].set_index("area")[["adjustment_mw", "proxy_mw", "lole"]].to_dict("index"),
        "capacity_value": {
            **reference.values,
            "resources": values.astype(object).where(values.notna(), None).to_dict("index"),
        },
    }
    warnings = [warning for step in (calibration, *valued) for warning in step.values["warnings"]]
    return build_result(case, "capacity-value", summary, tables, report=capacity_value_report, warnings=warnings)
