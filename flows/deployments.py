"""A case's two deployments: the review, on a schedule, and the study, on demand."""

import asyncio
import itertools
import re
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, cast
from uuid import UUID

from prefect import Flow, get_client
from prefect.client.schemas.filters import FlowFilter
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron, Schedule
from prefect.server.schemas.schedules import CronSchedule
from prefect.types.entrypoint import EntrypointType

from tiebenefits.flows.review import review_flow
from tiebenefits.flows.study import study_flow
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks import NO_ANALYTICS
from tiebenefits.tasks.outputs.default_folder import name_of, numbered, reviews_folder

ON_DEMAND = "on-demand"


def review_schedule(cron: str, timezone: str) -> tuple[Schedule, datetime]:
    """The schedule, and when it next falls."""
    try:
        (due,) = asyncio.run(CronSchedule(cron=cron, timezone=timezone).get_dates(n=1))
        return Cron(cron, timezone=timezone, slug="review"), due
    except ValueError as error:
        message = "is not a schedule. Give minute, hour, day, month and weekday, as in '0 6 1 6 *' for 06:00 on 1 June"
        raise InputError(Problem(message, "--cron", value=cron)) from error


def name_and_folder(case: Path, name: str | None, out: Path | None) -> tuple[str, Path]:
    """Those that were asked for, or else ones that no other case's deployments use."""
    cases = _served_cases()
    taken = [Path(one["out"]) for one in cases.values() if "out" in one and one.get("case") != str(case.resolve())]
    return name or _default_name(case, cases), out or reviews_folder(case, taken)


def _default_name(case: Path, cases: Mapping[str, Mapping[str, Any]]) -> str:
    """The name that this case's deployments have already, or else the first that no other case's have."""
    names = (_allowed(name) for name in numbered(name_of(case)))
    usual = [*itertools.islice(names, len(cases) + 1)]
    # The first release cut a folder's name at its last dot.
    for name in (*usual, _allowed(case.resolve().stem)):
        if name in cases and cases[name].get("case") == str(case.resolve()):
            return name
    return next(name for name in usual if name not in cases)


def _served_cases() -> dict[str, dict[str, Any]]:
    """The parameters of our deployments on the server, by name. The review's count where the two differ."""
    found: dict[str, dict[str, Any]] = {}
    with get_client(sync_client=True) as client:
        for flow in (study_flow, review_flow):
            ours, offset = FlowFilter.model_validate({"name": {"any_": [flow.name]}}), 0
            while page := client.read_deployments(flow_filter=ours, offset=offset):
                found |= {one.name: one.parameters for one in page}
                offset += len(page)
    return found


def _allowed(name: str) -> str:
    return re.sub(r"[/%&<>]", "-", name)


def case_deployments(
    name: str, case: Path, out: Path, schedule: Schedule, options: Mapping[str, Any], work_pool: str | None = None
) -> list[RunnerDeployment]:
    def deployment(flow: Flow, folder: Path, schedule: Schedule | None) -> RunnerDeployment:
        made = flow.to_deployment(
            _allowed(name),
            schedule=schedule,
            parameters={"case": str(case.resolve()), "out": str(folder.resolve()), **options},
            description=(flow.description or "").partition("\n\n")[0],
            tags=["tiebenefits"],
            # The flows are installed, so no code is copied, and no `__main__` is run again.
            entrypoint_type=EntrypointType.MODULE_PATH,
            work_pool_name=work_pool,
            job_variables={"env": NO_ANALYTICS} if work_pool else None,
        )
        return cast(RunnerDeployment, made)

    return [deployment(review_flow, out, schedule), deployment(study_flow, out / ON_DEMAND, None)]


def register_on_pool(deployments: list[RunnerDeployment], work_pool: str) -> list[UUID]:
    with get_client(sync_client=True) as client:
        try:
            client.read_work_pool(work_pool)
        except ObjectNotFound as error:
            message = "the server has no such work pool. Make it with `prefect work-pool create --type process NAME`"
            raise InputError(Problem(message, "--work-pool", value=work_pool)) from error
    return [cast(UUID, deployment.apply()) for deployment in deployments]
