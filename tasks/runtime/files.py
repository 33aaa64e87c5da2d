"""Writing that a crash, a full disk or another run cannot leave half done."""

import contextlib
import os
import time
import uuid
from pathlib import Path

PAUSES_SECONDS = (0.01, 0.05, 0.2, 1, 2, 3)


def write_atomically(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content)
        move(partial, path)
    except OSError as error:
        error.filename = error.filename or os.fspath(path)
        raise
    finally:
        remove(partial)


def move(source: Path, target: Path) -> None:
    """Rename a file or folder, patiently: Windows refuses while a virus scanner or another run has any of it open."""
    for pause in PAUSES_SECONDS:
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def remove(path: Path) -> None:
    """Delete a file, unless it is gone already or in use."""
    with contextlib.suppress(OSError):
        path.unlink()
