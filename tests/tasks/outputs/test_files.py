"""What is in each file of a result, as other programs read it."""

import csv
import json
from dataclasses import replace
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pyarrow.parquet as pq
import pytest

from tests.tasks.outputs.made_up import AWKWARD, made_up_case, made_up_result
from tiebenefits.schemas.errors import Problem
from tiebenefits.tasks.inputs import read_case
from tiebenefits.tasks.outputs.folder import Result, build_result, read_result, write_result

TEXTS = [*AWKWARD, "-5 kV", "+1", "'=quoted", "{=SUM(1)}", "http://example.invalid", "01", "Québec"]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    result = made_up_result(made_up_case(AWKWARD))
    mixed = pd.DataFrame({"=name": TEXTS, "mw": -1.5, "day": pd.Timestamp("2030-02-01"), "fixed": True, "gap": np.nan})
    extra = {"mixed": mixed.assign(limit=np.inf), "replicates": pd.DataFrame({"x": [1.0]}), "empty": mixed.iloc[:0]}
    result = replace(result, tables={**result.tables, **extra})
    folder = tmp_path_factory.mktemp("result")
    write_result(result, folder)
    return result, folder


def test_a_result_reads_back_as_it_was_written(written):
    result, folder = written
    back = read_result(folder)
    assert list(back.tables) == list(result.tables)
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(back.tables[name], table.reset_index(drop=True))
    assert back.summary["total_mw"] == pytest.approx(result.summary["total_mw"], rel=1e-11)
    assert sorted(back.inputs) == ["imports", "links", "rights_holders", "ties", "units", "zones"]
    assert pq.read_schema(folder / "states.parquet").metadata[b"tiebenefits.format"] == b"1"


def test_the_workbook_keeps_text_as_text_and_numbers_as_numbers(written):
    result, folder = written
    book = openpyxl.load_workbook(folder / "results.xlsx")
    assert book.sheetnames == ["summary", *(name for name in result.tables if name != "replicates")]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f" or cell.hyperlink]
    assert [cell.value for cell in book["mixed"]["A"]] == ["=name", *TEXTS]
    assert [cell.value for cell in book["mixed"][2]][1:] == [-1.5, datetime(2030, 2, 1), True, None, "inf"]
    assert dict(book["summary"].values)["total_mw"] == pytest.approx(result.summary["total_mw"])


def test_csv_files_hold_nothing_that_a_spreadsheet_would_run(written):
    _, folder = written
    assert (folder / "mixed.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    with (folder / "mixed.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    assert not [row[0] for row in rows if row[0].startswith(tuple("=+-@"))]
    assert [row[0].removeprefix("'") for row in rows] == ["=name", *TEXTS]
    assert rows[1][1:] == ["-1.5", "2030-02-01", "TRUE", "", "inf"]


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_states_and_ties_are_a_case_for_allocate(written, tmp_path, suffix):
    result, folder = written
    for name in ("states", "ties"):
        (tmp_path / f"{name}.{suffix}").write_bytes((folder / f"{name}.{suffix}").read_bytes())
    (tmp_path / "study.toml").write_text('format = 1\nname = "Again"\nstudy_area = "Home"\n')
    case = read_case(tmp_path, "allocate")
    assert sorted(case["ties"]["tie"]) == sorted(AWKWARD[3:])
    assert sorted(case["states"]["equivalent_mw"]) == pytest.approx(sorted(result.tables["states"]["equivalent_mw"]))


def test_replicates_and_tables_too_long_for_excel_are_parquet_only(tmp_path):
    tables = {"replicates": pd.DataFrame({"x": [1]}), "long": pd.DataFrame({"x": np.zeros(2**20, dtype="int8")})}
    write_result(Result({}, tables, {}), tmp_path)
    assert sorted(path.name for path in tmp_path.glob("*.parquet")) == ["long.parquet", "replicates.parquet"]
    assert not list(tmp_path.glob("*.csv"))
    assert openpyxl.load_workbook(tmp_path / "results.xlsx").sheetnames == ["summary"]


def test_the_summary_hides_noise_and_order_but_keeps_small_values(tmp_path):
    one = {"a": {"x": 0.1 + 0.2, "y": np.float64("nan")}, "se_mw": -3e-13, "lole": 1.23456789e-11, "n": np.int64(3)}
    other = {"n": 3, "lole": 1.23456789e-11, "se_mw": 0.0, "a": {"y": None, "x": 0.3}}
    for name, summary in (("one", one), ("other", other)):
        write_result(Result(summary, {}, {"flow_run_id": name}), tmp_path / name)
    content = (tmp_path / "one" / "summary.json").read_bytes()
    assert content == (tmp_path / "other" / "summary.json").read_bytes()
    assert json.loads(content) == {"format": 1, **other}


def test_neither_summary_nor_hashes_depend_on_row_order_or_on_where_files_are():
    case = made_up_case()
    here = replace(case, warnings=(Problem("looks odd", "/here/units.csv", 2),))
    there = replace(case.with_tables(units=case["units"][::-1]), warnings=(Problem("looks odd", "units.xlsx", 4),))
    first, second = (build_result(each, "assess", {}, {}) for each in (here, there))
    assert first.summary == second.summary
    assert first.summary["warnings"] == ["units: looks odd"]
    assert first.run["inputs"] == second.run["inputs"]


def files_in(folder):
    paths = (path for path in folder.rglob("*.*") if path.name != "run.json")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


class Unread(list):
    def __iter__(self):
        raise AssertionError("the page was made again")


def test_the_files_of_the_same_result_are_not_made_again(written, tmp_path):
    result, fresh = written
    write_result(result, tmp_path, reuse_files=True)
    run, report = {**result.run, "flow_run_id": "later"}, replace(result.report, sections=Unread())
    write_result(replace(result, run=run, report=report), tmp_path, reuse_files=True)
    assert files_in(tmp_path) == files_in(fresh)
    assert read_result(tmp_path).run["flow_run_id"] == "later"


def test_files_are_made_again_after_any_damage(written, tmp_path):
    def unlist():
        run = json.loads((tmp_path / "run.json").read_bytes())
        del run["files"]["states.csv"]
        (tmp_path / "states.csv").unlink()
        (tmp_path / "run.json").write_text(json.dumps(run))

    result, fresh = written
    write_result(result, tmp_path, reuse_files=True)
    for damage in ((tmp_path / "results.xlsx").unlink, lambda: (tmp_path / "report.html").write_text("x"), unlist):
        damage()
        write_result(result, tmp_path, reuse_files=True)
        assert files_in(tmp_path) == files_in(fresh)


def test_files_are_made_again_after_any_change(written, tmp_path):
    result, _ = written
    write_result(result, tmp_path, reuse_files=True)
    for change in (
        {"summary": {**result.summary, "warnings": ["New."]}},
        {"tables": {**result.tables, "replicates": pd.DataFrame({"x": [2.0]})}},
        {"inputs": {**result.inputs, "units": result.inputs["units"].iloc[::-1]}},
        {"run": {**result.run, "settings": {"simulation.seed": 7}}},
    ):
        before, result = files_in(tmp_path), replace(result, **change)
        write_result(result, tmp_path, reuse_files=True)
        assert files_in(tmp_path) != before
