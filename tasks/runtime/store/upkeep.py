"""Measures and prunes the store. A run that loses a file to pruning meanwhile computes it again."""

import contextlib
import time
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from tiebenefits.tasks.runtime.files import remove
from tiebenefits.tasks.runtime.store.store import Store

DAY_SECONDS = 86_400
# Tables are written before their record, so a new table with no record may belong to a task that is under way.
UNDER_WAY_SECONDS = 6 * 3600


class Usage(NamedTuple):
    results: int
    size: int


def size_of(paths: Iterable[Path]) -> int:
    total = 0
    for path in paths:
        with contextlib.suppress(OSError):
            total += path.stat().st_size if path.is_file() else 0
    return total


def usage(store: Store) -> Usage:
    return Usage(len(_keys(store)), size_of(store.root.rglob("*")))


def usage_by_stage(store: Store) -> dict[str, Usage]:
    """Largest first. A table that two stages share counts for both."""
    results: Counter[str] = Counter()
    files: defaultdict[str, set[Path]] = defaultdict(set)
    for key in _keys(store):
        if (artifact := store.recorded(key)) is None:
            continue
        results[artifact.stage] += 1
        files[artifact.stage].add(store.record_path(key))
        files[artifact.stage].update(file.path(store.tables) for file in artifact.files.values())
    stages = {stage: Usage(count, size_of(files[stage])) for stage, count in results.items()}
    return dict(sorted(stages.items(), key=lambda item: -item[1].size))


def prune(store: Store, unused_days: float) -> Usage:
    """Remove the results that no run has used for this long, and whatever nothing refers to. Gives what went."""
    before = usage(store)
    age = unused_days * DAY_SECONDS
    needed: set[Path] = set()
    released: set[Path] = set()
    for key in _keys(store):
        artifact = store.recorded(key)
        tables = [file.path(store.tables) for file in artifact.files.values()] if artifact else []
        if artifact is None or _older(store.record_path(key), age):
            remove(store.record_path(key))
            released.update(tables)
        else:
            needed.update(tables)
    for path in [*store.tables.glob("*.parquet"), *store.root.rglob("*.partial")]:
        if path not in needed and (path in released or _older(path, min(age, UNDER_WAY_SECONDS))):
            remove(path)
    for marker in store.families.glob("*/*"):
        if not store.record_path(marker.name).exists():
            remove(marker)
    after = usage(store)
    return Usage(max(before.results - after.results, 0), max(before.size - after.size, 0))


def _keys(store: Store) -> list[str]:
    return [path.stem for path in store.records.glob("*.json")]


def _older(path: Path, seconds: float) -> bool:
    try:
        return seconds == 0 or time.time() - path.stat().st_mtime > seconds
    except FileNotFoundError:
        return False
