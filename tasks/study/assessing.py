"""The reliability of a case as given. It needs no stages: no sample is kept, and nothing is reused."""

import time

from tiebenefits.engine.pool import Pool
from tiebenefits.engine.reliability import tally_afresh
from tiebenefits.engine.reliability_tables import (
    imprecise_areas,
    reliability_summary,
    reliability_tables,
    system_tables,
)
from tiebenefits.engine.store_use import store_tables
from tiebenefits.engine.system.build import build_system
from tiebenefits.schemas.artifacts.study import STUDY_TABLES
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.outputs.folder import Result, build_result
from tiebenefits.tasks.study.report import study_report


def assess_case(case: Case, pool: Pool) -> Result:
    started, simulation, system = time.perf_counter(), case.settings.simulation, build_system(case)
    tally = tally_afresh(pool, system, system.no_adjustment, simulation.seed, simulation.years)
    tables = reliability_tables(system, tally) | system_tables(case, pool, system.no_adjustment)
    tables |= store_tables(case, system, pool, system.no_adjustment, tally)
    tables = {name: STUDY_TABLES[name].validate(table) for name, table in tables.items()}
    summary = {
        "years": simulation.years,
        "seed": simulation.seed,
        "reliability": reliability_summary(tables["reliability"]),
    }
    stages = {"sample": {"computed": 1, "cached": 0, "seconds": round(time.perf_counter() - started, 3)}}
    warnings = imprecise_areas(tables["reliability"], simulation.years)
    return build_result(case, "assess", summary, tables, report=study_report, warnings=warnings, stages=stages)
