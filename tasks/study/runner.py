"""What runs a study's tasks: Prefect's `Stages` with the store behind it, or `InMemory` for a notebook."""

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import pandas as pd

from tiebenefits.tasks.runtime.store import Computed, Schemas


class Made(Protocol):
    """What a task made."""

    @property
    def values(self) -> dict[str, Any]: ...

    def table(self, name: str) -> pd.DataFrame: ...

    def tables(self) -> dict[str, pd.DataFrame]: ...


class Runner(Protocol):
    @property
    def store(self) -> Any: ...

    def run(
        self,
        stage: str,
        title: str,
        inputs: Mapping[str, Any],
        compute: Callable[[], Computed],
        schemas: Schemas,
        after: Iterable[Any] = (),
        family: str | None = None,
    ) -> Any: ...

    def record(self) -> dict[str, Any]: ...


@dataclass(frozen=True)
class _Held:
    frames: dict[str, pd.DataFrame]
    values: dict[str, Any]

    def table(self, name: str) -> pd.DataFrame:
        return self.frames[name]

    def tables(self) -> dict[str, pd.DataFrame]:
        return dict(self.frames)


class InMemory:
    """Computes every task at once, and stores nothing."""

    store = None

    def __init__(self) -> None:
        self._stages: dict[str, dict[str, float]] = {}

    def run(
        self,
        stage: str,
        title: str,
        inputs: Mapping[str, Any],
        compute: Callable[[], Any],
        schemas: Schemas,
        after: Iterable[Any] = (),
        family: str | None = None,
    ) -> Made:
        started, computed = time.perf_counter(), compute()
        tables, values = computed if isinstance(computed, tuple) else (computed, {})
        totals = self._stages.setdefault(stage, {"computed": 0, "cached": 0, "seconds": 0.0})
        totals["computed"] += 1
        totals["seconds"] += time.perf_counter() - started
        return _Held({name: frame.reset_index(drop=True) for name, frame in tables.items()}, dict(values))

    def record(self) -> dict[str, Any]:
        return {"stages": self._stages, "flow_run_id": None}
