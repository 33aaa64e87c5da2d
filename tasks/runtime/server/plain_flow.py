"""A flow that starts sooner. This imports Prefect, so enter `prefect_session` first."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from prefect import Flow

P = ParamSpec("P")
R = TypeVar("R")


class PlainFlow(Flow[P, R]):
    """Prefect imports all of FastAPI to turn parameters into JSON, even those that are JSON already."""

    def serialize_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        if all(value is None or type(value) in (str, int, bool) for value in parameters.values()):
            return dict(parameters)
        return super().serialize_parameters(parameters)


def plain_flow(name: str) -> Callable[[Callable[P, R]], Flow[P, R]]:
    return lambda function: PlainFlow(function, name=name, persist_result=False)
