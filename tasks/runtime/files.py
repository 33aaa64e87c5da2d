"""Writing that a crash, a full disk or another run cannot leave half done."""

import contextlib
import os
import time
import uuid
from pathlib import Path


def write_atomically(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content)
        _replace(partial, path)
    except OSError as error:
        error.filename = error.filename or os.fspath(path)
        raise
    finally:
        remove(partial)


def _replace(source: Path, target: Path) -> None:
    # Windows refuses while another run or a virus scanner has either file open.
    for pause in (0.01, 0.05, 0.2, 1, 2):
        try:
            source.replace(target)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    source.replace(target)


def remove(path: Path) -> None:
    """Delete a file, unless it is gone already or in use."""
    with contextlib.suppress(OSError):
        path.unlink()
