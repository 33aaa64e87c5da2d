"""The tasks of one study, for the year or a season. Each names what it depends on, and computes only on a miss."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tiebenefits.engine.allocation import state_name
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.study.scope import Season, states_to_simulate
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.runtime.store import Output
from tiebenefits.tasks.study.inputs import criterion_inputs, model_inputs, pilot_inputs, sample_inputs, table_hashes
from tiebenefits.tasks.study.runner import Made, Runner
from tiebenefits.tasks.study.sampling import StoredSample, choose_floor

if TYPE_CHECKING:
    from tiebenefits.engine.draws import Draws
    from tiebenefits.engine.system.model import System

_STATES_AT_ONCE = 64  # States share most of each hour's work, so they go to the workers together.


def study_schemas() -> Mapping[str, Any]:
    from tiebenefits.schemas.artifacts.study import STUDY_TABLES

    return STUDY_TABLES


def _input_schemas() -> Mapping[str, Any]:
    from tiebenefits.schemas.artifacts.inputs import INPUT_TABLES

    return INPUT_TABLES


@dataclass
class Context:
    """What all the studies in one run share."""

    runner: Runner
    pool: Pool
    progress: Callable[[float, float], None] = lambda done, total: None
    start_cluster: Callable[[], None] = lambda: None
    compiled: bool = field(default=False, init=False)


@dataclass(frozen=True)
class Loaded:
    case: Case
    hashes: dict[str, str]
    made: Made


def load_assumptions(context: Context, case: Case, title: str = "Load assumptions") -> Loaded:
    hashes = table_hashes(case)
    made = context.runner.run("load", title, hashes, lambda: {name: case[name] for name in hashes}, _input_schemas)
    return Loaded(case, hashes, made)


class StudyTasks:
    """`proxies` are the proxy units that are known to be needed, by zone; the pilot may add to them."""

    def __init__(
        self, context: Context, loaded: Loaded, season: Season, years: int, proxies: Mapping[str, int], label: str = ""
    ) -> None:
        self.context, self.loaded, self.season, self.years = context, loaded, season, years
        self.case, self.proxies = loaded.case.with_settings("simulation", years=years), dict(proxies)
        self.states = states_to_simulate(self.case)
        self._suffix = "".join(f" ({part})" for part in (label, season.name) if part)
        self._model = model_inputs(self.case, loaded.hashes, season)
        self._criterion = criterion_inputs(self.case, season)
        self._systems: dict[str, System] = {}
        self.sample: StoredSample

    def run(self, stage: str, title: str, inputs: Mapping[str, Any], compute: Callable[[], Any], *after: Any) -> Made:
        earlier = [one for one in after if one is not None]
        return self.context.runner.run(stage, title + self._suffix, inputs, compute, study_schemas, earlier)

    def estimate_adjustments(self) -> Made:
        def compute() -> Output:
            self.context.start_cluster()
            from tiebenefits.engine.study.sample_range import find_range

            return Output({}, find_range(self.case, self._system(), self.context.pool, self.season, self.proxies))

        inputs = pilot_inputs(self.case, self.loaded.hashes, self.season, self.proxies)
        pilot = self.run("calibrate", "Estimate the adjustments", inputs, compute, self.loaded.made)
        self.proxies = pilot.values["proxies"]
        return pilot

    def sample_outages(self, pilot: Made) -> None:
        inputs = sample_inputs(self.case, self._model) | {"proxy units": self.proxies}
        title, context = f"Sample outages{self._suffix}", self.context
        self.sample = StoredSample(context.runner, title, inputs, self.years, self._new_draws, context.progress)
        self.sample.ensure(pilot.values["needed"], lambda: choose_floor(pilot.values["choices"], self.years), pilot)

    def calibrate(self, pilot: Made) -> Made:
        def compute() -> Output:
            from tiebenefits.engine.study.criterion import calibrate_study

            return Output(*calibrate_study(self.case, self.sample.draws, self.season.target_lole, pilot.values))

        what = {
            "at-criteria": "Calibrate all areas",
            "as-is": "Calibrate the study area",
            "none": "Take areas as given",
        }
        inputs = self._simulated() | self._criterion | {"estimate": pilot}
        title = what[self.case.settings.calibration.conditions]
        calibrated = self.run("calibrate", title, inputs, compute, self.sample.artifact)
        if self.context.runner.store is not None and calibrated.values["proxies"] == self.proxies:
            # If calibration left the sampled range, keep a sample that holds it.
            needed = calibrated.values["needed"]
            self.sample.ensure(needed, lambda: np.minimum(needed, pilot.values["choices"][0][0]).tolist(), calibrated)
        return calibrated

    def simulate_states(self, calibrated: Made) -> list[Made]:
        @cache
        def batch(first: int) -> list[pd.DataFrame]:
            from tiebenefits.engine.study.states import simulate_states

            states, zone_mw = self.states[first : first + _STATES_AT_ONCE], calibrated.values["zone_mw"]
            return simulate_states(self.case, self.sample.draws, zone_mw, states, self.context.progress)

        ties = list(self.case["ties"]["tie"])

        def simulate(number: int) -> Made:
            place = number % _STATES_AT_ONCE
            inputs = self._at(calibrated) | {"state": sorted(compress(ties, self.states[number]))}
            title = state_name(ties, self.states[number])
            return self.run("states", title, inputs, lambda: {"state_days": batch(number - place)[place]})

        return [simulate(number) for number in range(len(self.states))]

    def isolated_curve(self, calibrated: Made) -> Made:
        def compute() -> dict[str, pd.DataFrame]:
            from tiebenefits.engine.study.states import isolated_days

            return {"critical_days": isolated_days(self.sample.draws, calibrated.values["zone_mw"])}

        return self.run("equivalent", "Isolated LOLE against firm MW", self._at(calibrated), compute)

    def equivalent_mw(self, calibrated: Made, states: Sequence[Made], curve: Made) -> Made:
        def compute() -> Output:
            from tiebenefits.engine.study.states import Simulated, equivalent_tables

            days = [state.table("state_days") for state in states]
            at_criterion = calibrated.table("calibration"), calibrated.table("area_days"), calibrated.values
            found = Simulated(self.states, days, curve.table("critical_days"), *at_criterion)
            return Output(*equivalent_tables(self.case, self.sample.draws, self.season.target_lole, found))

        order = {"order of ties": list(self.case["ties"]["tie"]), "choice of states": self.states}
        inputs = self._at(calibrated) | self._criterion | order | {"states": list(states), "isolated curve": curve}
        return self.run("equivalent", "Equivalent MW and standard errors", inputs, compute)

    def reliability(self, calibrated: Made) -> Made:
        def compute() -> dict[str, pd.DataFrame]:
            from tiebenefits.engine.reliability import tally_draws
            from tiebenefits.engine.reliability_tables import reliability_tables, system_tables

            zone_mw, draws = np.array(calibrated.values["zone_mw"]), self.sample.draws
            tables = reliability_tables(draws.system, tally_draws(draws, zone_mw))
            return tables | system_tables(self._with_proxies(), self.context.pool, zone_mw)

        return self.run("calibrate", "Reliability with all ties in", self._at(calibrated), compute)

    def release(self) -> None:
        """Let the workers drop the sample."""
        self.sample.release()

    def _simulated(self) -> dict[str, Any]:
        """No result depends on which sample served it, so the sample is no part of any key."""
        return self._model | {"years": self.years, "proxy units": self.proxies}

    def _at(self, calibrated: Made) -> dict[str, Any]:
        return self._simulated() | {"calibration": calibrated}

    def _with_proxies(self) -> Case:
        from tiebenefits.engine.system.fleet import with_proxy_units

        return with_proxy_units(self.case, self.proxies)

    def _system(self) -> "System":
        from tiebenefits.engine.system.build import build_system
        from tiebenefits.engine.warm_up import start_compiling

        key, context = repr(sorted(self.proxies.items())), self.context
        if key not in self._systems:
            self._systems = {key: build_system(self._with_proxies(), months=self.season.months)}
        if not context.compiled:
            context.pool.gather(start_compiling(context.pool, self._systems[key]))
            context.compiled = True
        return self._systems[key]

    def _new_draws(self) -> "Draws":
        self.context.start_cluster()
        from tiebenefits.engine.draws import Draws

        return Draws(self.context.pool, self._system(), self.case.settings.simulation.seed, self.years)
