"""No failure damages an earlier result, and nobody else's file is touched."""

import errno
import json
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import pandas as pd
import pytest

from tiebenefits.schemas.errors import InputError, ServiceError
from tiebenefits.tasks.outputs.folder import Result, check_destination, read_result, write_result

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and POSIX limits")
pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


def result(value, *names):
    table = pd.DataFrame({"x": [value]})
    return Result({"value": value}, dict.fromkeys(names or ["ties"], table), {}, None, {f"input_{value}": table})


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".tiebenefits.lock")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def in_child(work):
    """Run `work` in a real process, and return how it ended."""
    if (child := os.fork()) == 0:
        try:
            work()
            os._exit(0)
        except OSError as error:
            os._exit(error.errno)
        finally:
            os._exit(1)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def test_a_new_result_replaces_all_of_the_old_one_and_nothing_else(tmp_path):
    (tmp_path / "notes.csv").write_text("mine")
    write_result(result(1, "ties", "gone"), tmp_path)
    write_result(result(2), tmp_path)
    assert sorted(contents(tmp_path)) == [
        "input_tables/input_2.parquet", "notes.csv", "results.xlsx", "run.json", "summary.json", "ties.csv",
        "ties.parquet",
    ]  # fmt: skip
    assert (tmp_path / "notes.csv").read_text() == "mine"


@pytest.mark.parametrize("name", ["ties.csv", "summary.json", "run.json", "study.toml"])
def test_other_peoples_files_are_never_overwritten(tmp_path, name):
    (tmp_path / name).write_text("{}")
    with pytest.raises(InputError, match="another --out"):
        check_destination(tmp_path, ["ties"])
    with pytest.raises(InputError, match="another --out"):
        write_result(result(1), tmp_path)
    assert contents(tmp_path) == {name: b"{}"}


def test_checking_creates_nothing_and_refuses_a_file(tmp_path):
    check_destination(tmp_path / "not" / "yet")
    assert not list(tmp_path.iterdir())
    (tmp_path / "file").touch()
    for out in (tmp_path / "file", tmp_path / "file" / "below"):
        with pytest.raises(InputError, match="is a file"):
            check_destination(out)


def test_a_spreadsheet_that_someone_edited_is_kept(tmp_path):
    for value in (1, 2):
        write_result(result(value), tmp_path)
        (tmp_path / "ties.csv").write_text(f"notes on {value}")
    assert read_result(tmp_path).summary["value"] == 2
    write_result(result(3), tmp_path)
    assert [(tmp_path / f"ties.edited-{n}.csv").read_text() for n in (1, 2)] == ["notes on 1", "notes on 2"]


def test_a_list_of_files_cannot_reach_outside_its_folder(tmp_path):
    (tmp_path / "precious.csv").write_text("mine")
    write_result(result(1), tmp_path / "out")
    run = json.loads((tmp_path / "out" / "run.json").read_text())
    run["files"]["../precious.csv"] = ""
    (tmp_path / "out" / "run.json").write_text(json.dumps(run))
    write_result(result(2), tmp_path / "out")
    assert (tmp_path / "precious.csv").read_text() == "mine"


def test_a_workbook_that_cannot_be_moved_leaves_the_earlier_result(tmp_path, monkeypatch):
    """Only Windows refuses to move an open file, so its refusal is staged here."""
    write_result(result(1), tmp_path)
    before, move = contents(tmp_path), Path.replace

    def as_on_windows(source, target):
        if source == tmp_path / "results.xlsx":
            raise PermissionError(errno.EACCES, "in use", str(source))
        return move(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(ServiceError, match=r"results\.xlsx.*Excel"):
        write_result(result(2), tmp_path)
    assert contents(tmp_path) == before


@needs_fork
def test_running_out_of_space_leaves_the_earlier_result(tmp_path):
    import resource

    def write_with_little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
        write_result(result(2), tmp_path)

    write_result(result(1), tmp_path)
    before = contents(tmp_path)
    assert in_child(write_with_little_room) == errno.EFBIG
    assert contents(tmp_path) == before


@needs_fork
def test_a_kill_before_any_move_leaves_the_earlier_result(tmp_path):
    def write_until(last_move):
        moves = count()
        sys.addaudithook(
            lambda event, _: event == "os.rename" and next(moves) == last_move and os.kill(os.getpid(), signal.SIGKILL)
        )
        write_result(result(2, "ties", "more"), tmp_path)

    write_result(result(1), tmp_path)
    before = contents(tmp_path)
    for move in count():
        if (status := in_child(lambda move=move: write_until(move))) == 0:
            break
        assert status == -signal.SIGKILL
        if (tmp_path / "summary.json").exists():
            assert before.items() <= contents(tmp_path).items()
        assert read_result(tmp_path).summary["value"] == 1
        assert contents(tmp_path) == before
    assert move > 10
    assert list(read_result(tmp_path).tables) == ["ties", "more"]


def test_writers_to_one_folder_take_turns(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda value: write_result(result(value, f"table_{value}"), tmp_path), range(8)))
    last = read_result(tmp_path)
    assert [path.stem for path in tmp_path.glob("*.csv")] == [f"table_{last.summary['value']}"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("summary.json", None, "holds no result"),
        ("summary.json", '{"format": 2}', "format 2.*Upgrade"),
        ("summary.json", '{"format": 1, "value": 7}', "has changed"),
        ("summary.json", "[1", "cannot be read"),
        ("run.json", None, "is missing"),
        ("run.json", '{"format": 1}', "does not list"),
        ("ties.parquet", "PAR1", "has changed"),
        ("input_tables/input_1.parquet", None, "is missing"),
    ],
)
def test_a_damaged_or_newer_result_is_refused(tmp_path, name, content, message):
    write_result(result(1), tmp_path)
    (tmp_path / name).unlink()
    if content is not None:
        (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=message):
        read_result(tmp_path)
