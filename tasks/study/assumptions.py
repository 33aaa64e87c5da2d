"""The load stage: a case's simulated tables as an artifact, and the `Model` that later tasks take for the case."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

import pandas as pd

from tiebenefits.engine.study.scope import Season
from tiebenefits.engine.system.build import build_system
from tiebenefits.engine.system.fleet import with_proxy_units
from tiebenefits.engine.system.model import System
from tiebenefits.schemas.artifacts.inputs import INPUT_TABLES
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.project.tables import PROJECT_TABLES
from tiebenefits.schemas.requirements import REQUIREMENT_TABLES
from tiebenefits.tasks.inputs.canonical import canonical
from tiebenefits.tasks.runtime.stage import stage
from tiebenefits.tasks.runtime.store import Artifact, Output

# Every other table and setting, and so any new one, reaches the simulation's tasks and their cache keys.
_NOT_SIMULATED = (
    *("ties", "imports", "rights_holders", "states", *(one.name for one in (*REQUIREMENT_TABLES, *PROJECT_TABLES))),
    *("name", "note", "reading", "allocation", "seasons", "review", "requirements", "project"),
    *("simulation.years", "simulation.target_se_mw", "simulation.max_years", "simulation.variance_reduction"),
)


@dataclass(frozen=True, eq=False)
class Model:
    """All that decides who is short in a simulated year, and the criterion that they are held to."""

    tables: Artifact
    rules: Case  # the settings, with no tables
    months: tuple[int, ...] | None = None  # None for the whole year
    proxies: Mapping[str, int] = field(default_factory=dict)  # the number of proxy units in each zone

    @property
    def as_given(self) -> Case:
        return replace(self.rules, tables=_read(self.tables))

    @property
    def case(self) -> Case:
        return with_proxy_units(self.as_given, self.proxies)

    @property
    def system(self) -> System:
        return _built(self)

    @property
    def has_shared_stores(self) -> bool:
        return bool(self.as_given["storage"]["shared"].any())

    def in_season(self, season: Season) -> "Model":
        rules = self.rules.with_settings("calibration", target_lole=season.target_lole)
        return Model(self.tables, rules, season.months)

    def with_proxies(self, proxies: Mapping[str, int]) -> "Model":
        return self if proxies == self.proxies else replace(self, proxies=proxies)


def model_of(case: Case) -> Model:
    simulated = case.without(*_NOT_SIMULATED)
    tables = load_assumptions({name: canonical(name, table) for name, table in simulated.tables.items()})
    return Model(tables, replace(simulated, tables={}))


@stage("load", "Load assumptions", INPUT_TABLES)
def load_assumptions(tables: Mapping[str, pd.DataFrame]) -> Output:
    """Check the simulated tables against their schemas, and store them for the later tasks to read."""
    return Output(tables)


# A study's tasks ask for one model again and again. Only the last is kept, since a sweep has many and they are large.
@lru_cache(maxsize=1)
def _built(model: Model) -> System:
    return build_system(model.case, months=model.months)


@lru_cache(maxsize=1)
def _read(stored: Artifact) -> dict[str, pd.DataFrame]:
    tables = stored.tables()
    for table in tables.values():
        if "months" in table:
            table["months"] = table["months"].map(lambda months: tuple(months.tolist()), na_action="ignore")
    return tables
