"""The folder that a command writes to when it is given no `--out`. Two cases never get the same one.

Each folder in `results/` holds a small file that says whose it is. One that has none goes to the first case that asks.
"""

import itertools
import os
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tiebenefits import data

RESULTS = Path("results")
OWNER = ".tiebenefits-case"


def name_of(case: Path) -> str:
    path = case.resolve()
    return path.stem if path.is_file() else path.name


def numbered(name: str) -> Iterator[str]:
    return itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))


@contextmanager
def results_folder(out: Path | None, case: Path, command: str) -> Iterator[Path]:
    """`out`, or else `results/CASE-COMMAND`, numbered if another case has that. A failure leaves no empty one."""
    had_results = RESULTS.exists()
    folder = out or _claim_first((RESULTS / f"{name}-{command}" for name in numbered(name_of(case))), case)
    try:
        yield folder
    except BaseException:
        if out is None and [path.name for path in folder.glob("*")] == [OWNER]:
            with suppress(OSError):
                (folder / OWNER).unlink()
                folder.rmdir()
                if not had_results:
                    RESULTS.rmdir()
        raise
    if out is not None and out.resolve().parent == RESULTS.resolve() and out.is_dir():
        (out / OWNER).write_bytes(_identity(case))


def reviews_folder(case: Path, taken: Collection[Path]) -> Path:
    """As for results, and never one that is `taken` by another case's deployment."""
    # The first release cut a folder's name at its last dot, and the reviews that it left must still be found.
    earlier = RESULTS / f"{case.resolve().stem}-reviews"
    usual = (RESULTS / f"{name}-reviews" for name in numbered(name_of(case)))
    folders = itertools.chain([earlier] if earlier.is_dir() else [], usual)
    return _claim_first((folder for folder in folders if folder.resolve() not in taken), case)


def _claim_first(folders: Iterator[Path], case: Path) -> Path:
    identity, passed = _identity(case), None
    for folder in folders:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with suppress(FileExistsError), (folder / OWNER).open("xb") as file:
                file.write(identity)
            owner = (folder / OWNER).read_bytes()
        except OSError:
            break  # The check of the destination says what is wrong with it.
        if owner == identity:
            break
        passed = f"{folder} belongs to the case {os.fsdecode(owner)}"
    if passed:
        print(f"Note: {passed}, so this one uses {folder}. --out chooses any other.", file=sys.stderr)
    return folder


def _identity(case: Path) -> bytes:
    """From the working folder, so that a project can be moved whole. A bundled case moves with each installation."""
    path = case.resolve()
    if path.parent == Path(data.__file__).resolve().parent:
        return os.fsencode(f"{path.name} (bundled)")
    with suppress(ValueError):  # On Windows it may be on another drive.
        path = Path(os.path.relpath(path, Path.cwd().resolve()))
    return os.fsencode(path.as_posix())
