"""Sentences on what a run reused, and on why it computed the rest, judged against the same study's last run."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from tiebenefits.tasks.runtime.code_version import code_version
from tiebenefits.tasks.runtime.files import write_atomically
from tiebenefits.tasks.runtime.store import digest

FORMAT = 2


class Outcome(NamedTuple):
    stage: str
    key: str
    cached: bool
    seconds: float = 0.0


def explain_reuse(history: Path, outcomes: Sequence[Outcome], inputs: Mapping[str, Any]) -> list[str]:
    """This run then takes the last one's place in the file `history`."""
    hashes = {name: digest(value) for name, value in inputs.items()}
    now = {"format": FORMAT, "code": code_version(), "inputs": hashes, "keys": [one.key for one in outcomes]}
    last, totals = _last_run(history), Counter(one.stage for one in outcomes)
    write_atomically(history, json.dumps(now).encode())
    reused, by_reason = Counter[str](), dict[str, Counter[str]]()
    for one in outcomes:
        (reused if one.cached else by_reason.setdefault(_reason(one.key, last, now), Counter()))[one.stage] += 1
    if not by_reason:
        return [f"Reused everything ({_tasks(reused.total())}): nothing had to be computed."] if reused else []
    lines = [f"Reused {_described(reused, totals)}."] if reused else []
    return lines + [f"Computed {_described(counts, totals)}: {reason}." for reason, counts in by_reason.items()]


def _last_run(path: Path) -> dict[str, Any] | None:
    try:
        last = json.loads(path.read_bytes())
        if last["format"] != FORMAT:
            return {"code": None}
        return {"code": last["code"], "inputs": dict(last["inputs"]), "keys": list(last["keys"])}
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _reason(key: str, last: Mapping[str, Any] | None, now: Mapping[str, Any]) -> str:
    if last is None:
        return "this study has no earlier finished run"
    if last["code"] != now["code"]:
        return "tiebenefits itself changed since the last run"
    if key in last["keys"]:
        return "the stored result was missing or damaged, or a refresh was asked for"
    changed = sorted({name for name, _ in last["inputs"].items() ^ now["inputs"].items()})
    return f"{_listed(changed)} changed since the last run" if changed else "the last run did not need this"


def _described(counts: Counter[str], totals: Counter[str]) -> str:
    def share(stage: str) -> str:
        return f"{counts[stage]} of " * (counts[stage] < totals[stage]) + _tasks(totals[stage])

    return _listed([stage if totals[stage] == 1 else f"{stage} ({share(stage)})" for stage in counts])


def _tasks(count: int) -> str:
    return "1 task" if count == 1 else f"{count} tasks"


def _listed(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"
