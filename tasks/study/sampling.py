"""The sample stage. A stored sample is reused whenever it reaches low enough, and is extended for more years."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.runtime.store import Artifact, Output, digest
from tiebenefits.tasks.study.runner import Runner

if TYPE_CHECKING:
    from tiebenefits.engine.draws import Draws

_COMFORTABLE_BYTES = 150e6
_MOST_BYTES = 16e9


def choose_floor(choices: Sequence[tuple[list[float], float]], years: int) -> list[float]:
    """The lowest floor whose sample is still small. The choices come from the smallest sample to the largest."""
    size = choices[0][1] * years
    if size > _MOST_BYTES:
        raise InputError(
            f"{years:,} years of hours at risk would take {size / 1e9:,.0f} GB, and the limit is "
            f"{_MOST_BYTES / 1e9:.0f} GB. Some area is short in very many hours without its neighbours: check its "
            "capacity against its load with `validate`, or simulate fewer years."
        )
    return [choices[0][0], *(floor for floor, yearly in choices if yearly * years <= _COMFORTABLE_BYTES)][-1]


def _reaches(floor: Sequence[float], needed: Sequence[float]) -> bool:
    return bool(np.less_equal(floor, needed).all())


def _name(span: range) -> str:
    return f"years-{span.start}-{span.stop}"


class StoredSample:
    """One study's sample. `draws` puts it on the workers, which happens only if some task has to compute."""

    def __init__(
        self,
        runner: Runner,
        title: str,
        inputs: Mapping[str, Any],
        years: int,
        new_draws: Callable[[], "Draws"],
        progress: Callable[[float, float], None],
    ) -> None:
        self._runner, self._title, self._inputs, self._years = runner, title, inputs, years
        self._new_draws, self._progress = new_draws, progress
        self.artifact: Artifact | None = None
        self._floor: list[float] | None = None

    @cached_property
    def _draws(self) -> "Draws":
        return self._new_draws()

    @property
    def draws(self) -> "Draws":
        if self._draws.lowest_mw is None and self._floor is not None:
            self._load(self._floor, self.artifact)
        return self._draws

    def ensure(self, needed: list[float], wanted: Callable[[], list[float]], after: Any) -> None:
        """Have a sample that reaches down to `needed`. If one has to be drawn, it reaches to `wanted`."""
        if self._floor is not None and _reaches(self._floor, needed):
            return
        if self._runner.store is None:
            self._floor = wanted()
            self._runner.run("sample", self._title, {}, self._draw_in_memory, {})
            return
        family = digest(self._inputs)
        usable = [one for one in self._runner.store.related(family) if _reaches(one.values["floor"], needed)]
        # The one with the most of the years wanted and, of those, the fewest beyond and the fewest hours.
        earlier = max(usable, key=self._merit, default=None)
        if earlier:
            floor = earlier.values["floor"]
        elif (held := self._held_floor()) and _reaches(held, needed):
            floor = held
        else:
            floor = wanted()
        years = max(self._years, earlier.values["years"] if earlier else 0)
        inputs = {**self._inputs, "years": years, "range of adjustments": floor}
        self.artifact = self._runner.run(
            "sample", self._title, inputs, lambda: self._compute(floor, years, earlier), {}, [after], family
        )
        self._floor = floor

    def release(self) -> None:
        self.__dict__.pop("_draws", None)

    def _held_floor(self) -> list[float] | None:
        """Of what the workers have, which calibration may have drawn to below the stored sample's floor."""
        draws = self.__dict__.get("_draws")
        return None if draws is None or draws.lowest_mw is None else draws.lowest_mw.tolist()

    def _merit(self, sample: Artifact) -> tuple[int, int, float]:
        return min(sample.values["years"], self._years), -sample.values["years"], sum(sample.values["floor"])

    def _draw_in_memory(self) -> Output:
        self.draws.wait()
        return Output({}, {})

    def _load(self, floor: list[float], stored: Artifact | None) -> None:
        from tiebenefits.tasks.study.sample_files import decode_sample

        draws, spans, chunks = self._draws, [], []
        if stored is not None:
            spans = [range(*span) for span in stored.values["spans"] if span[0] < self._years]
            chunks = [
                draws.pool.submit(decode_sample, draws.shared_system, one, stored.bytes(_name(one))) for one in spans
            ]
        draws.adopt(np.array(floor), spans, chunks)

    def _compute(self, floor: list[float], years: int, earlier: Artifact | None) -> Output:
        from tiebenefits.engine.draws import split_years

        # An earlier sample with all the years is being made again, because it is damaged.
        shorter = earlier if earlier and earlier.values["years"] < years else None
        kept = [range(*span) for span in shorter.values["spans"]] if shorter else []
        spans = [*kept, *split_years(kept[-1].stop if kept else 0, years)]
        if earlier and not shorter:
            spans = [range(*span) for span in earlier.values["spans"]]
        values = {"floor": floor, "years": years, "spans": [[span.start, span.stop] for span in spans]}
        return Output(self._tables(floor, spans, shorter), values)

    def _tables(self, floor: list[float], spans: list[range], shorter: Artifact | None) -> Iterator[tuple[str, Any]]:
        from tiebenefits.engine.sample import draw
        from tiebenefits.tasks.study.sample_files import encode_sample

        draws, pool = self._draws, self._draws.pool
        shared = dict(shorter.files) if shorter else {}
        new = [span for span in spans if _name(span) not in shared]
        held = dict(zip(draws.spans, draws.chunks, strict=True)) if self._held_floor() == floor else {}
        draws.forget()
        chunks = [
            held.get(span) or pool.submit(draw, draws.shared_system, np.array(floor), draws.seed, span) for span in new
        ]
        jobs = [pool.submit(encode_sample, chunk) for chunk in chunks]
        yield from shared.items()
        for done, span in enumerate(new, start=1):
            yield _name(span), pool.gather([jobs.pop(0)])[0]
            self._progress(done, len(new))
        if not shared:
            draws.adopt(np.array(floor), spans, chunks)
