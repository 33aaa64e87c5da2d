"""The task that says what limits the tie benefits."""

from tiebenefits.engine.limited_by.tables import limit_tables
from tiebenefits.schemas.artifacts.limited_by import LIMIT_TABLES
from tiebenefits.tasks.runtime.stage import stage
from tiebenefits.tasks.runtime.store import Artifact, Output
from tiebenefits.tasks.study.outages import Outages


@stage("equivalent", "What limits the help", LIMIT_TABLES)
def what_limits_help(outages: Outages, calibration: Artifact) -> Output:
    """Share the hours that are still short with all ties in among the causes that held help back."""
    return Output(*limit_tables(outages.model.case, outages.draws(), calibration.values["zone_mw"]))
