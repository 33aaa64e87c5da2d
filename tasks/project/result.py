"""Put a project study's tables together as a result."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from tiebenefits.engine.project.summary import project_summary, result_warnings
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.project.changes import describe_changes
from tiebenefits.schemas.project.parts import has
from tiebenefits.tasks.outputs.folder import Result, build_result
from tiebenefits.tasks.project.report import project_report


def project_result(case: Case, tables: Mapping[str, pd.DataFrame], impact: Mapping[str, Any]) -> Result:
    """`impact` is the simulation's summary, if there was one."""
    tables = dict(tables)
    if impact:
        tables["project_changes"] = describe_changes(case)
    elif has(case, "zone_impacts"):
        tables["megawatt_impact"] = case["zone_impacts"].reset_index(drop=True)
    simulation = case.settings.simulation
    summary = {
        "years": simulation.years if impact else None,
        "seed": simulation.seed if impact else None,
        "project": project_summary(case, tables, impact),
    }
    warnings = result_warnings(case, tables, impact)
    return build_result(case, "project-benefits", summary, tables, report=project_report, warnings=warnings)
