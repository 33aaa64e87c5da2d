"""A case's two deployments: the review, on a schedule, and the study, on demand."""

import asyncio
import re
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, cast
from uuid import UUID

from prefect import Flow, get_client
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.schedules import Cron, Schedule
from prefect.server.schemas.schedules import CronSchedule
from prefect.types.entrypoint import EntrypointType

from tiebenefits.flows.review import review_flow
from tiebenefits.flows.study import study_flow
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.tasks.runtime.server.settings import NO_ANALYTICS

ON_DEMAND = "on-demand"


def review_schedule(cron: str, timezone: str) -> tuple[Schedule, datetime]:
    """The schedule, and when it next falls."""
    try:
        (due,) = asyncio.run(CronSchedule(cron=cron, timezone=timezone).get_dates(n=1))
        return Cron(cron, timezone=timezone, slug="review"), due
    except ValueError as error:
        message = "is not a schedule. Give minute, hour, day, month and weekday, as in '0 6 1 6 *' for 06:00 on 1 June"
        raise InputError(Problem(message, "--cron", value=cron)) from error


def case_deployments(
    name: str, case: Path, out: Path, schedule: Schedule, options: Mapping[str, Any], work_pool: str | None = None
) -> list[RunnerDeployment]:
    def deployment(flow: Flow, folder: Path, schedule: Schedule | None) -> RunnerDeployment:
        made = flow.to_deployment(
            re.sub(r"[/%&<>]", "-", name),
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


class Served:
    """Deployments whose runs this process starts, one at a time, each in a process of its own."""

    def __init__(self, deployments: list[RunnerDeployment]) -> None:
        # The schedule stays on, so a review that falls due while this is stopped runs when it is started again.
        self._runner = Runner(name="tiebenefits", limit=1, pause_on_shutdown=False, query_seconds=3, prefetch_seconds=0)
        self.ids = [cast(UUID, self._runner.add_deployment(deployment)) for deployment in deployments]

    def run_until_stopped(self) -> None:
        asyncio.run(self._runner.start())
