"""A hash of the installed sources, so that results of different code are never mixed."""

import functools
import hashlib
import os
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

WORKER_PACKAGES = ("engine", "schemas", "tasks")
_SUFFIXES = (".py", ".j2", ".css")


def code_version(packages: tuple[str, ...] = (*WORKER_PACKAGES, "flows")) -> str:
    return hashlib.sha256("".join(map(_package_hash, packages)).encode()).hexdigest()


@functools.cache
def _package_hash(package: str) -> str:
    spec = find_spec(f"tiebenefits.{package}")
    assert spec is not None and spec.origin is not None
    folder = Path(spec.origin).parent
    hasher = hashlib.sha256()
    for name, path in sorted(_sources(folder)):
        # A Windows client and Linux workers may differ in line endings alone.
        hasher.update(name.encode() + b"\0" + path.read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return hasher.hexdigest()


def _sources(folder: Path, prefix: str = "") -> Iterator[tuple[str, Path]]:
    for entry in os.scandir(folder):
        if entry.is_dir() and entry.name != "__pycache__":
            yield from _sources(Path(entry), f"{prefix}{entry.name}/")
        elif entry.name.endswith(_SUFFIXES):
            yield prefix + entry.name, Path(entry)
