"""Every setting and input column, as the schemas list them, is in the key of each task that reads it.

One real run notes what each task reads. The outline then runs again for each edit, with that run's artifacts in place
of any computing, so that a key can change only through the task's own arguments.
"""

import typing
from contextlib import contextmanager
from dataclasses import replace

import pandas as pd
import pandera.pandas as pa
import pytest

from tests.engine.cases import three_areas
from tiebenefits.data import example_path
from tiebenefits.engine.pool import LocalPool
from tiebenefits.flows import project, study
from tiebenefits.schemas.artifacts.inputs import INPUT_TABLES
from tiebenefits.schemas.case import TABLES, Case, complete
from tiebenefits.schemas.section import Section
from tiebenefits.schemas.settings import Settings
from tiebenefits.tasks.capacity_value.request import request_for
from tiebenefits.tasks.capacity_value.stages import reference_risk, value_resource
from tiebenefits.tasks.inputs import read_case
from tiebenefits.tasks.runtime import stage
from tiebenefits.tasks.runtime.run import Run
from tiebenefits.tasks.runtime.store import Store, digest
from tiebenefits.tasks.study import assumptions


def sections(section=Settings, path=()):
    yield section, path
    for name, field in section.model_fields.items():
        for kind in (field.annotation, *typing.get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, Section):
                yield from sections(kind, (*path, name))


PATHS = dict(sections())
SETTINGS = [(*path, name) for kind, path in PATHS.items() for name in kind.model_fields]
SETTINGS = [path for path in SETTINGS if path not in PATHS.values()]
CHOICES = {"lole": "daily-peak", "conditions": "as-is", "removal": "surplus", "method": "marginal"}
CHOICES |= {"congestion": "subtracted", "formula": "50/50", "proxy_requirement": "margin"}
FILLERS = {"text": "x", "flag": False, "months": (1,), "date": "2020-01-01", "timestamp": "2020-01-01"}


def another(value):
    if isinstance(value, str):
        return "Europe/Paris"
    if isinstance(value, tuple):
        return (*value, 12)
    if isinstance(value, pd.Timestamp):
        return value - pd.Timedelta(days=1)
    return 0.5 if pd.isna(value) else type(value)(not value) if pd.api.types.is_bool(value) else value + 1


def with_setting(section, path):
    value = getattr(section, path[0])
    changed = with_setting(value, path[1:]) if path[1:] else CHOICES.get(path[0]) or another(value)
    return section.model_copy(update={path[0]: changed})


def filled(case):
    """With every section, and a row in every table. The rows need make no sense, since nothing is computed."""
    tables = {
        name: complete(table, pd.DataFrame([{column.name: FILLERS.get(column.kind, 1.0) for column in table.columns}]))
        for name, table in TABLES.items()
        if case[name].empty
    }
    return replace(case, tables={**case.tables, **tables}).with_settings("project")


def edits(case, wanted):
    """What is edited, as a table's name or a setting's path, how to call it, and the edited case."""
    for path in SETTINGS:
        if path in wanted:
            yield path, path, replace(case, settings=with_setting(case.settings, path))
    for name in sorted(TABLES.keys() & wanted):
        table = case[name]
        for column in table:
            values = pd.Series([another(table[column].tolist()[0]), *table[column].iloc[1:]], table.index)
            yield name, (name, column), replace(case, tables={**case.tables, name: table.assign(**{column: values})})


class Noting(Run):
    """A run that notes each task's key, what it read while computing, and what it stored."""

    def __init__(self, folder, monkeypatch):
        super().__init__(store=Store(folder), quiet=True)
        self.keys, self.reads, self._task, self._reading, self._patch = {}, {}, None, set(), monkeypatch
        cache_key, read_table = stage.cache_key, Case.__getitem__

        def key(function, call):
            self._task = " ".join([function.__name__, call.arguments.get("scenario", "")]).strip()
            self.keys[self._task] = cache_key(function, call)
            return self.keys[self._task]

        def table(case, name):
            self._reading.add(name)
            return read_table(case, name)

        def setting(section, name):
            self._reading.add((*PATHS[type(section)], name))
            return object.__getattribute__(section, name)

        monkeypatch.setattr(stage, "cache_key", key)
        monkeypatch.setattr(Case, "__getitem__", table)
        monkeypatch.setattr(Section, "__getattribute__", setting, raising=False)
        monkeypatch.setattr(assumptions, "_built", assumptions._built.__wrapped__)  # Each task is to build its own.

    @contextmanager
    def computing(self, *arguments):
        self._reading = self.reads.setdefault(self._task, set())
        yield
        self._reading = set()

    def stale(self, outline, case):
        """The (task, edit) pairs in which a task read what was edited, and kept its key."""
        with self:
            outline(case)
            stored = {task: self.store.find(key) for task, key in self.keys.items() if task != "load_assumptions"}
            self._patch.setattr(self.store, "find", lambda key: stored.get(self._task))
            self._patch.setattr(self.store, "related", lambda family: [])
            for name in INPUT_TABLES:
                self._patch.setitem(INPUT_TABLES, name, pa.DataFrameSchema())
            outline(case := filled(case))
            before, found = dict(self.keys), set()
            for what, edit, edited in edits(case, set().union(*self.reads.values())):
                outline(edited)
                found |= {
                    (task, edit) for task in before if what in self.reads[task] and self.keys[task] == before[task]
                }
        return found


def test_the_study_and_capacity_values(tmp_path, monkeypatch):
    case, run = three_areas(days=5, simulation={"years": 500}), Noting(tmp_path, monkeypatch)
    monkeypatch.setattr(assumptions.Model, "has_shared_stores", True)  # So that no edit brings in another task.
    (resource,) = request_for(case, [case["units"]["unit"].iloc[0]]).resources

    def outline(case):
        done = study.one_study(case, assumptions.model_of(case), case.settings.simulation.years, pool)
        study.stages.calibrated_reliability(done.outages, done.calibration)
        reference = reference_risk(done.outages, done.calibration, "A", "lole")
        value_resource(done.outages, done.calibration, reference, resource)

    with LocalPool(1) as pool:
        stale = run.stale(outline, case)
    assert {"units", "storage", "limits", ("simulation", "seed")} <= run.reads["simulate_states"]
    assert {"imports", ("allocation", "upper_limit_mw")} <= run.reads["allocate_benefits"]
    # The sample is drawn with the ties closed. It is given no interface or limit that holds no other link, as the
    # made-up rows do not, and it serves both measures of LOLE.
    assert {task for task, _ in stale} == {"sample_outages"}
    on_ties = {"interfaces", "interface_links", "limits", "limit_conditions"}
    assert {edit[0] for _, edit in stale} == {*on_ties, "simulation"}
    assert ("sample_outages", ("limit_conditions", "unit")) not in stale
    assert [edit for _, edit in stale if edit[0] == "simulation"] == [("simulation", "lole")]


def test_project_benefits(tmp_path, monkeypatch):
    case, run = (
        read_case(example_path("synthetic-project"), "project").with_overrides(20, None),
        Noting(tmp_path, monkeypatch),
    )
    with LocalPool(1) as pool:
        impact = project.megawatt_impact(case, pool)  # Its tasks are given whole systems, and read no case.
    run.keys.clear()
    monkeypatch.setattr(project, "megawatt_impact", lambda case, pool: impact)
    monkeypatch.setattr(project, "skipped_parts", lambda case: {})
    monkeypatch.setattr(project, "tables_of", lambda parts: {})
    monkeypatch.setattr(project, "project_result", lambda *parts: None)
    assert run.stale(lambda case: project.project_benefits(case, None), case) == set()
    assert {"tccs", ("project", "tcc_revenue_factor")} <= run.reads["tcc_auction with"]


def test_a_case_that_is_an_argument_counts_whole():
    """As the requirement's searches are given theirs."""
    case = filled(three_areas(days=1))
    edited = {edit: digest(one) for _, edit, one in edits(case, {*TABLES, *SETTINGS})}
    assert {(table.name, column.name) for table in TABLES.values() for column in table.columns} <= edited.keys()
    assert len({digest(case), *edited.values()}) == len(edited) + 1


def test_what_a_task_was_not_given_is_an_error_and_never_a_default():
    case = three_areas(days=1)
    for narrowed in (case.only("zones", "simulation.years"), case.without("storage", "simulation.seed")):
        changed = narrowed.with_settings("simulation", years=7)
        assert (len(changed["zones"]), changed.settings.simulation.years) == (4, 7)
        with pytest.raises(KeyError, match="left out"):
            changed["storage"]
        with pytest.raises(AttributeError):
            _ = changed.settings.simulation.seed
