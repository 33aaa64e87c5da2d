"""Get the workers ready while a Prefect server starts, which would otherwise leave the other cores idle."""

import importlib

from tiebenefits.engine.study.scope import whole_year
from tiebenefits.schemas.case import Case
from tiebenefits.tasks.runtime.cluster import DaskPool
from tiebenefits.tasks.runtime.store import Store, cache_key, digest
from tiebenefits.tasks.study.inputs import pilot_inputs, table_hashes

_SLOW_TO_IMPORT = ("engine.study.sample_range", "schemas.artifacts.sample", "tasks.study.sample_files")


def _import_ahead() -> None:
    for module in _SLOW_TO_IMPORT:
        importlib.import_module(f"tiebenefits.{module}")


def prepare_workers(pool: DaskPool, case: Case) -> None:
    """Does nothing if the study has been started before, since a rerun may need no workers."""
    inputs = pilot_inputs(case, table_hashes(case), whole_year(case), {})
    if Store().recorded(cache_key("calibrate", {name: digest(value) for name, value in inputs.items()})):
        return
    pool.warm_up()
    from tiebenefits.engine.system.build import build_system
    from tiebenefits.engine.warm_up import start_compiling

    system = build_system(case)
    pool.leave_running([pool.submit(_import_ahead) for _ in range(pool.workers)])
    pool.leave_running(start_compiling(pool, system))
    _import_ahead()
