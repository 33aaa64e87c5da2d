"""`init`, `allocate` and `reconfigure`, as a user types them."""

import json
import shutil

import pandas as pd
import pytest
from typer.testing import CliRunner

from tiebenefits.data import example_path
from tiebenefits.flows.cli import build_app
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.inputs import read_case


def command(*arguments):
    finished = CliRunner().invoke(build_app(), list(map(str, arguments)), catch_exceptions=False)
    assert finished.exit_code == 0, finished.output
    return finished.output


def summary(folder):
    return json.loads((folder / "summary.json").read_bytes())


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def fca10(tmp_path_factory):
    out = tmp_path_factory.mktemp("fca10")
    return out, command("allocate", example_path("fca10-published"), "--out", out)


def test_allocate_gives_the_published_figures(fca10):
    out, printed = fca10
    ties = pd.read_csv(out / "ties.csv")["tie"]
    assert [summary(out)["ties"][tie]["rounded_mw"] for tie in ties] == [519, 975, 142, 354, 0]
    assert (summary(out)["total_mw"], summary(out)["isolated_lole"]) == (1990, 0.403)
    assert "1,990" in printed
    assert "Process 4" in (out / "report.html").read_text(encoding="utf-8")


def test_reconfigure_agrees_with_allocating_the_results_own_tables(fca10, tmp_path):
    out, _ = fca10
    command("reconfigure", out, "--upper-limit-mw", 995, "--out", tmp_path / "adjusted")
    case = tmp_path / "case"
    case.mkdir()
    for name in ("states.csv", "ties.csv", "imports.csv"):
        shutil.copy(out / name, case)
    (case / "study.toml").write_text('format = 1\nstudy_area = "New England"\n[allocation]\nupper_limit_mw = 995\n')
    command("allocate", case, "--out", tmp_path / "again")
    assert summary(tmp_path / "adjusted")["ties"] == summary(tmp_path / "again")["ties"]
    assert summary(tmp_path / "adjusted")["ties"]["Phase II"]["final_mw"] == pytest.approx(975.21 / 2, abs=0.005)


def test_reconfigure_keeps_the_earlier_result(fca10):
    with pytest.raises(InputError, match="would be lost"):
        command("reconfigure", fca10[0], "--upper-limit-mw", 995, "--out", fca10[0])


def test_init_copies_the_default_case(tmp_path):
    assert "tiebenefits validate" in command("init", tmp_path / "my" / "case")
    assert contents(tmp_path / "my" / "case") == contents(example_path("new-england"))


@pytest.mark.parametrize("name", ["study.toml", "Units.xlsx", "study.xlsx"])
def test_init_overwrites_nothing(name, tmp_path):
    (tmp_path / name).write_bytes(b"mine")
    with pytest.raises(InputError, match=f"already holds {name}"):
        command("init", tmp_path)
    with pytest.raises(InputError, match="is a file"):
        command("init", tmp_path / name / "case")
    assert contents(tmp_path) == {name: b"mine"}


def test_init_writes_a_workbook_that_reads_as_the_example(tmp_path):
    command("init", tmp_path, "--example", "fca10-published", "--workbook")
    assert set(contents(tmp_path)) == {"study.xlsx", "README.md"}
    copy, original = read_case(tmp_path, "allocate"), read_case(example_path("fca10-published"), "allocate")
    assert copy.settings == original.settings
    for name, table in original.tables.items():
        pd.testing.assert_frame_equal(copy[name].reset_index(drop=True), table.reset_index(drop=True))
