"""What a run computed and reused, and why, judged against the last run of the same study."""

import json
import threading
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tiebenefits.tasks.runtime.code_version import code_version
from tiebenefits.tasks.runtime.files import write_atomically

FORMAT = 1


@dataclass
class Entry:
    stage: str
    title: str
    key: str
    inputs: dict[str, str]  # each input's digest
    sources: dict[str, list[str]]  # for an input that earlier tasks made, their keys
    cached: bool = False


class Ledger:
    def __init__(self, path: Path, stages: Iterable[str]) -> None:
        self._path = path
        self._last = _read_last_run(path)
        self._entries: list[Entry] = []
        self._seconds = dict.fromkeys(stages, 0.0)
        self._running: Counter[str] = Counter()
        self._since: dict[str, float] = {}
        self._lock = threading.Lock()

    def add(self, entry: Entry) -> None:
        self._entries.append(entry)

    @contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        """Count the time for which any of a stage's tasks is running, however many overlap."""
        with self._lock:
            self._seconds.setdefault(stage, 0.0)
            self._since.setdefault(stage, time.perf_counter())
            self._running[stage] += 1
        try:
            yield
        finally:
            with self._lock:
                self._running[stage] -= 1
                if not self._running[stage]:
                    self._seconds[stage] += time.perf_counter() - self._since.pop(stage)

    def totals(self) -> dict[str, dict[str, float]]:
        counts = Counter((entry.stage, entry.cached) for entry in self._entries)
        return {
            stage: {"computed": counts[stage, False], "cached": counts[stage, True], "seconds": round(seconds, 3)}
            for stage, seconds in self._seconds.items()
        }

    def save(self) -> None:
        tasks: dict[str, dict[str, dict[str, str]]] = {}
        for entry in self._entries:
            tasks.setdefault(entry.stage, {})[entry.title] = entry.inputs
        write_atomically(self._path, json.dumps({"format": FORMAT, "code": code_version(), "tasks": tasks}).encode())

    def explanation(self) -> list[str]:
        computed = [entry for entry in self._entries if not entry.cached]
        reused = [entry for entry in self._entries if entry.cached]
        if not computed:
            return [f"Reused everything ({_tasks(len(reused))}): nothing had to be computed."] if reused else []
        by_reason: dict[str, list[Entry]] = {}
        changes = self._changes()
        for entry in computed:
            by_reason.setdefault(self._reason(entry, changes[entry.key]), []).append(entry)
        lines = [f"Reused {self._describe(reused)}."] if reused else []
        return lines + [f"Computed {self._describe(entries)}: {reason}." for reason, entries in by_reason.items()]

    def _changes(self) -> dict[str, set[str]]:
        """Each task's changed inputs. A change in an earlier task's result is traced to what changed that task."""
        changes: dict[str, set[str]] = {}
        for entry in self._entries:
            found: set[str] = set()
            for name in self._changed_inputs(entry):
                found |= {cause for key in entry.sources.get(name, ()) for cause in changes.get(key, ())} or {name}
            changes[entry.key] = found
        return changes

    def _changed_inputs(self, entry: Entry) -> list[str]:
        before = self._last["tasks"].get(entry.stage, {}) if self._last else {}
        # A title may change with the inputs ("Sample 500 years"), so fall back on the stage's most similar task.
        candidates = [before[entry.title]] if entry.title in before else before.values()
        differences = (
            [name for name in {*inputs, *entry.inputs} if inputs.get(name) != entry.inputs.get(name)]
            for inputs in candidates
        )
        return min(differences, key=len, default=[])

    def _reason(self, entry: Entry, changed: set[str]) -> str:
        if self._last is None:
            return "this study has no earlier finished run"
        if self._last["code"] != code_version():
            return "tiebenefits itself changed since the last run"
        if changed:
            return f"{_listed(sorted(changed))} changed"
        if entry.stage not in self._last["tasks"]:
            return "the last run did not need this"
        return "the stored result was missing or damaged, or a refresh was asked for"

    def _describe(self, entries: list[Entry]) -> str:
        totals = Counter(entry.stage for entry in self._entries)
        parts = []
        for stage, count in Counter(entry.stage for entry in entries).items():
            share = _tasks(count) if count == totals[stage] else f"{count} of {_tasks(totals[stage])}"
            parts.append(stage if totals[stage] == 1 else f"{stage} ({share})")
        return _listed(parts)


def _read_last_run(path: Path) -> dict[str, Any] | None:
    try:
        last = json.loads(path.read_bytes())
        return last if last["format"] == FORMAT and {"code", "tasks"} <= last.keys() else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _tasks(count: int) -> str:
    return "1 task" if count == 1 else f"{count} tasks"


def _listed(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"
