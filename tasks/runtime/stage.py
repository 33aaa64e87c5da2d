"""The decorators that make a function a Prefect task: `stage` for one whose result is cached, and `step` for the rest.

The store decides what is cached, and Prefect is told. Prefect's own cache would need a second record of each result,
would trust a file that has been swapped, and would carry on in silence when a result cannot be written.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

from prefect import State, Task
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext, TaskRunContext
from prefect.settings import get_current_settings
from prefect.states import Completed

from tiebenefits.schemas.errors import ServiceError
from tiebenefits.tasks.runtime.code_version import code_version
from tiebenefits.tasks.runtime.faults import is_passing
from tiebenefits.tasks.runtime.run import current_run
from tiebenefits.tasks.runtime.server.records import expect_task_run
from tiebenefits.tasks.runtime.store import Artifact, Output, Schemas, digest, is_keyed

P = ParamSpec("P")
R = TypeVar("R")

RETRY_DELAYS_SECONDS = [1.0, 3.0, 10.0]


class Step(Task):
    """A task that is a plain call outside a flow, so that a notebook needs no server."""

    def __init__(self, function: Callable[..., Any], title: str) -> None:
        def run_name(parameters: dict[str, Any]) -> str:
            return current_run().titled(title.format(**parameters))

        super().__init__(
            function,
            task_run_name=cast(Any, run_name),
            cache_policy=NO_CACHE,
            persist_result=False,
            retries=len(RETRY_DELAYS_SECONDS),
            retry_delay_seconds=RETRY_DELAYS_SECONDS,
            retry_condition_fn=lambda task, task_run, state: is_passing(state.data),
        )

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if FlowRunContext.get() is None:
            return self.fn(*args, **kwargs)
        expect_task_run()
        try:
            result = super().__call__(*args, **kwargs)
        except (ConnectionError, TimeoutError) as error:
            raise ServiceError(f"the task {self.name} failed on every try: {error}. Finished work is kept.") from error
        return result.result() if isinstance(result, State) else result


def step(title: str) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """A task that always runs, because it reads or writes the user's files. `title` may name `{arguments}`."""
    return lambda function: Step(function, title)


def stage(name: str, title: str, schemas: Schemas) -> Callable[[Callable[P, Output]], Callable[P, Artifact]]:
    """A cached task, counted under the stage `name`. Its tables are checked against `schemas` and stored.

    The key is the hash of the code and of the arguments, but for those marked `Unkeyed`. So the function must read
    nothing else, and the narrower its arguments, the more often it is reused.
    """

    def decorate(function: Callable[P, Output]) -> Step:
        @functools.wraps(function)
        def cached(*args: Any, **kwargs: Any) -> Artifact | State:
            run, call = current_run(), inspect.signature(function).bind(*args, **kwargs)
            call.apply_defaults()
            key = cache_key(function, call)

            def compute() -> Artifact:
                with run.computing(name, key, title.format(**call.arguments)):
                    return run.store.save(key, name, function(*args, **kwargs), schemas)

            stored = None if get_current_settings().tasks.refresh_cache else run.store.find(key)
            if stored is None:
                return compute().restored_by(compute)
            run.reused(name, key)
            stored.restored_by(compute)
            in_prefect = (context := TaskRunContext.get()) is not None and context.task.fn is cached
            return Completed(name="Cached", data=stored) if in_prefect else stored

        return Step(cached, title)

    return decorate


def cache_key(function: Callable[..., Any], call: inspect.BoundArguments) -> str:
    parameters = call.signature.parameters
    keyed = {name: value for name, value in call.arguments.items() if is_keyed(parameters[name].annotation)}
    return digest(function.__module__, function.__qualname__, keyed, code_version())
