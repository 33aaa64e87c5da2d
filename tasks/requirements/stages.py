"""The cached tasks of the capacity requirement. Each is keyed by the model that it simulates, and by nothing else."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType
from typing import Any

from tiebenefits.engine.requirements.benefits import TieBenefits
from tiebenefits.engine.requirements.buses import INSIDE, one_bus, two_buses, with_fixed_maintenance, with_proxies
from tiebenefits.engine.requirements.system_wide import Requirement
from tiebenefits.engine.requirements.zonal import Side
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.errors import UnreachableTargetError
from tiebenefits.tasks.runtime.store import Output, digest
from tiebenefits.tasks.study.runner import Made
from tiebenefits.tasks.study.tasks import Context

STAGE = "requirements"


def _schemas() -> Mapping[str, Any]:
    from tiebenefits.schemas.artifacts.requirements import REQUIREMENT_RESULTS

    return REQUIREMENT_RESULTS


def model_inputs(model: Case) -> dict[str, Any]:
    """A model's rows are in order of name already."""
    tables = {name: digest(table[sorted(table.columns)]) for name, table in model.tables.items() if len(table)}
    settings = model.settings
    return tables | {
        "simulation settings": settings.simulation,
        "timezone": settings.timezone,
        "target": settings.calibration.target_lole,
    }


@dataclass
class AtCriterion:
    """The study area alone, with the proxy units that it needs."""

    as_given: Case
    proxies: int
    proxy_zone: str

    @cached_property
    def area(self) -> Case:
        return with_proxies(self.as_given, self.proxies, self.proxy_zone)

    @cached_property
    def scheduled(self) -> Case:
        return with_proxies(with_fixed_maintenance(self.as_given), self.proxies, self.proxy_zone)


class RequirementTasks:
    def __init__(self, context: Context) -> None:
        self._context = context

    def carrying_capability(self, title: str, bus: Case, *after: Made) -> Made:
        return self._run(title, bus, {"search": "ALCC"}, lambda find: find.carrying_capability(self._pool, bus), *after)

    def firm_surplus(self, model: AtCriterion, alcc: Made) -> Made:
        def compute(find: ModuleType) -> Any:
            return find.firm_surplus(self._pool, one_bus(model.scheduled))

        return self._run("Surplus and system MRI", one_bus(model.area), {"search": "surplus"}, compute, alcc)

    def load_shift(self, model: AtCriterion, side: Side, surplus: Made, allowance: float) -> Made:
        def compute(find: ModuleType) -> Any:
            buses, lole = two_buses(model.scheduled, side.zones, side.limit_mw), surplus.table("resampled")["lole"]
            try:
                return find.load_shift(
                    self._pool, buses, surplus.values, lole.to_numpy(), side.holds_surplus, allowance
                )
            except UnreachableTargetError as error:
                raise UnreachableTargetError(f"{side.name} has no LRA: {error}") from None

        inputs = {"surplus": surplus, "side of the surplus": side.holds_surplus, "transmission_lole": allowance}
        return self._run(f"LRA of {side.name}", two_buses(model.area, side.zones, side.limit_mw), inputs, compute)

    @property
    def _pool(self) -> Any:
        return self._context.pool

    def _run(
        self, title: str, model: Case, inputs: dict[str, Any], compute: Callable[[ModuleType], Any], *after: Made
    ) -> Made:
        def simulate() -> Output:
            self._context.start_cluster()
            from tiebenefits.engine.requirements import simulated

            self._compile(model)
            return Output(*compute(simulated))

        inputs = model_inputs(model) | inputs
        return self._context.runner.run(STAGE, title, inputs, simulate, _schemas, after)

    def _compile(self, model: Case) -> None:
        from tiebenefits.engine.system.build import build_system
        from tiebenefits.engine.warm_up import start_compiling

        if not self._context.compiled:
            self._pool.gather(start_compiling(self._pool, build_system(model)))
            self._context.compiled = True


def requirement_from(bus: Case, benefits: TieBenefits, alcc: Made) -> Requirement:
    with_units = with_proxies(bus, alcc.values["proxy_units"], INSIDE)
    return Requirement.of(with_units, benefits, alcc.table("resampled")["mw"].to_numpy())
