"""Replace one set of files by another, all or nothing, in a folder that may hold other files too.

New files are written aside first. A journal then lists them, the old files move aside and the new ones move in.
`summary.json` is the first to leave and the last to arrive, so a half-changed folder never reads as a result. Until it
arrives the change is undone by any failure or, after a kill, by whoever next reads or writes the folder.
"""

import json
import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import TypeVar

from filelock import FileLock, Timeout

from tiebenefits.schemas.errors import InputError, ServiceError
from tiebenefits.tasks.outputs.folder.result import SUBFOLDERS, SUMMARY
from tiebenefits.tasks.runtime.files import move

T = TypeVar("T")

LOCK = ".tiebenefits.lock"
WORK = ".tiebenefits-writing"
_LOCK_SECONDS = 600


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder against other runs, with any interrupted change undone."""
    lock = FileLock(folder / LOCK, timeout=_LOCK_SECONDS)
    try:
        lock.acquire()
    except Timeout as error:
        raise ServiceError(
            f"another run is still writing to {folder}. Wait for it, or choose another --out."
        ) from error
    try:
        _clear_up(folder)
        yield
    finally:
        lock.release()


def when_settled(folder: Path, look: Callable[[], T]) -> T:
    """Call `look` on a folder that is not half changed. The lock is taken only if needed, since it leaves a file."""
    if not (folder / WORK).exists():
        with suppress(InputError, FileNotFoundError):  # which a change that began just now could cause
            return look()
    in_use = (folder / WORK).exists() or (folder / LOCK).exists()
    with locked(folder) if in_use and os.access(folder, os.W_OK) else nullcontext():
        return look()


def swap(folder: Path, old: Iterable[str], new: Mapping[str, bytes]) -> None:
    """Remove `old` and add `new`, both by relative name. The caller holds the lock."""
    work = folder / WORK
    try:
        for name, content in new.items():
            path = work / "new" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        (work / "journal.part").write_text(json.dumps(list(new)), encoding="utf-8")
        _move(work / "journal.part", work / "journal")
        for name in reversed(_summary_last(old)):
            _move(folder / name, work / "old" / name)
        for name in _summary_last(new):
            _move(work / "new" / name, folder / name)
    finally:
        _clear_up(folder)


def _clear_up(folder: Path) -> None:
    work = folder / WORK
    if not work.exists():
        return
    if (work / "journal").exists():
        if (work / "new" / SUMMARY).exists():
            _undo(folder, work)
        (work / "journal").unlink()
    shutil.rmtree(work, ignore_errors=True)
    for name in SUBFOLDERS:
        with suppress(OSError):
            (folder / name).rmdir()  # only if it is empty


def _undo(folder: Path, work: Path) -> None:
    """Every step is a move back, so this too can be interrupted and run again."""
    for name in json.loads((work / "journal").read_text(encoding="utf-8")):
        inside = (folder / name).resolve().is_relative_to(folder.resolve())
        if inside and not (work / "new" / name).exists() and (folder / name).exists():
            _move(folder / name, work / "new" / name)
    moved = [path.relative_to(work / "old").as_posix() for path in (work / "old").rglob("*") if path.is_file()]
    for name in _summary_last(moved):
        _move(work / "old" / name, folder / name)


def _summary_last(names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda name: name == SUMMARY)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    move(source, target)
