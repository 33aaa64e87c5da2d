"""The cached tasks of the capacity requirement: three searches, each on a model of one or two buses."""

from tiebenefits.engine.pool import Pool
from tiebenefits.engine.requirements import simulated
from tiebenefits.engine.requirements.benefits import TieBenefits
from tiebenefits.engine.requirements.buses import INSIDE, with_proxies
from tiebenefits.engine.requirements.system_wide import Requirement
from tiebenefits.engine.system.build import build_system
from tiebenefits.engine.warm_up import compile_kernels
from tiebenefits.schemas.artifacts.requirements import REQUIREMENT_RESULTS
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.errors import UnreachableTargetError
from tiebenefits.tasks.runtime.run import say, starting_up
from tiebenefits.tasks.runtime.stage import stage
from tiebenefits.tasks.runtime.store import Artifact, Output, Unkeyed, digest

STAGE = "requirements"


@stage(STAGE, "ALCC", REQUIREMENT_RESULTS)
def carrying_capability(bus: Case, pool: Unkeyed[Pool]) -> Output:
    """The additional load that the study area can carry at the target, after any proxy units that it needs."""
    pool.start()
    with starting_up():
        compile_kernels(pool, build_system(bus), say)
    return Output(*simulated.carrying_capability(pool, bus))


@stage(STAGE, "Surplus and system MRI", REQUIREMENT_RESULTS)
def firm_surplus(bus: Case, pool: Unkeyed[Pool]) -> Output:
    """The firm load that brings the study area to the target."""
    return Output(*simulated.firm_surplus(pool, bus))


@stage(STAGE, "LRA of {name}", REQUIREMENT_RESULTS)
def load_shift(
    buses: Case, surplus: Artifact, holds_surplus: bool, allowance: float, name: Unkeyed[str], pool: Unkeyed[Pool]
) -> Output:
    """The firm load that can move behind a capacity zone's interface before LOLE rises by the `allowance`."""
    lole = surplus.table("resampled")["lole"].to_numpy()
    try:
        return Output(*simulated.load_shift(pool, buses, surplus.values, lole, holds_surplus, allowance))
    except UnreachableTargetError as error:
        raise UnreachableTargetError(f"{name} has no LRA: {error}") from None


def same_model(*buses: Case) -> bool:
    """Their rows are in order of name already."""
    tables = [{name: table[sorted(table)] for name, table in bus.tables.items() if len(table)} for bus in buses]
    return len({digest(own, bus.settings) for own, bus in zip(tables, buses, strict=True)}) == 1


def requirement_from(bus: Case, benefits: TieBenefits, alcc: Artifact) -> Requirement:
    with_units = with_proxies(bus, alcc.values["proxy_units"], INSIDE)
    return Requirement.of(with_units, benefits, alcc.table("resampled")["mw"].to_numpy())
