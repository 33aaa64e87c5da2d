"""The decorators that compile kernels, once for each installation."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

from tiebenefits.engine.kernels.subroutines import subroutine

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_folder() -> str | None:
    """A writable folder named after all the kernels' source.

    Numba notices an edit to a kernel's own file but not to the kernels that it calls, and would run stale code.
    """
    package = Path(__file__).parent
    source = b"".join(path.read_bytes() for path in sorted(package.glob("*.py")))
    name = f"kernels-{hashlib.sha256(source).hexdigest()[:16]}"
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    for base in (chosen, package / "__pycache__", platformdirs.user_cache_path("tiebenefits")):
        if not base:
            continue
        folder = Path(base) / name
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


CACHE_FOLDER = _cache_folder()


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel that Python calls."""
    usual = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = CACHE_FOLDER or usual  # type: ignore[attr-defined]
    try:
        # Without numba's runtime there is no reference counting, which would cost more than the arithmetic.
        options: Any = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
        return numba.njit(nogil=True, cache=CACHE_FOLDER is not None, **options)(function)
    finally:
        numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]


def inner(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return cast(Function, subroutine(function, inline=False))


def inlined(function: Function) -> Function:
    """An inner kernel that is short, or is called from one place."""
    return cast(Function, subroutine(function, inline=True))


def view(function: Function) -> Function:
    """An inner kernel that returns part of an array, which without the runtime it can do only by being pasted in."""
    return cast(Function, numba.njit(inline="always")(function))
