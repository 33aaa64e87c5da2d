"""Two results side by side."""

import json
import subprocess
import sys
from dataclasses import asdict, astuple

import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.tasks.outputs.made_up import made_up_case, made_up_result
from tiebenefits.flows.cli import build_app
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.comparison import compare_folders, compare_results
from tiebenefits.tasks.outputs.folder import Result, build_result, read_result, write_result

CASE = made_up_case()


def compared(first, second):
    return compare_results(Result(first, {}, {}), Result(second, {}, {}))


@pytest.mark.parametrize(
    ("errors", "second", "beyond"),
    [
        ((3, 4), 109.7, False),
        ((3, 4), 109.9, True),
        ((None, 4), 92, True),
        ((None, None), 150, None),
        ((0, 0), 100, False),
    ],
)
def test_a_change_is_set_against_both_errors(errors, second, beyond):
    summaries = ({"total_mw": mw, "total_se_mw": se} for mw, se in zip((100, second), errors, strict=True))
    (total,) = compared(*summaries).figures
    assert (total.change, total.beyond_error) == (pytest.approx(second - 100), beyond)


def test_any_kind_of_result_is_compared_and_a_new_zone_is_not_taken_for_zero():
    first = {
        "requirements": {"icr_mw": 34154, "icr_se_mw": 6, "zones": {}},
        "project": {"zones": {"X": {"net_benefit": 1}}},
    }
    second = {"requirements": {"icr_mw": 34100, "icr_se_mw": 8, "zones": {"CT": {"lra_mw": 7434}}}}
    comparison = compared(first, second)
    assert astuple(comparison.figure("requirements", "icr_mw"))[1:] == (34154, 34100, -54, 10, True, False)
    assert astuple(comparison.figure("requirements", "zones", "CT", "lra_mw"))[1:] == (
        None,
        7434,
        None,
        None,
        None,
        False,
    )
    assert comparison.figure("project", "zones", "X", "net_benefit").second is None
    assert json.loads(json.dumps(asdict(comparison)))["figures"][0]["first"] == 1


def test_the_isolated_lole_is_judged_by_its_own_error():
    comparison = compared(*({"isolated_lole": lole, "isolated_lole_se": 0.01} for lole in (0.4, 0.41)))
    assert [(figure.path, figure.beyond_error) for figure in comparison.figures] == [(("isolated_lole",), False)]


def test_different_kinds_are_compared_on_what_they_share():
    comparison = compared({"kind": "run", "total_mw": 1, "isolated_lole": 0.4}, {"kind": "allocate", "total_mw": 2})
    assert [figure.path for figure in comparison.figures] == [("total_mw",)]
    assert "different commands" in comparison.notes[0]


def test_inputs_differ_down_to_the_setting_row_and_column(tmp_path):
    units, load = CASE["units"], CASE["load"]
    outage = {"unit": "A", "start": "2030-03-01", "end": "2030-03-09"}
    limits = pd.DataFrame({"link": ["Big"], "months": [(6, 7)], "forward_mw": [800.0]})
    first = CASE.with_tables(maintenance=pd.DataFrame([outage]), limits=limits)
    second = first.with_settings("simulation", seed=2).with_tables(
        units=units.assign(unit=["A", "B", "D"], eford=[0.05, 0.07, 0.05])[::-1],
        load=load.assign(Home=load["Home"] * 2),
        zones=CASE["zones"][::-1],
        maintenance=pd.DataFrame([outage, outage]),
        limits=limits.assign(months=[(6, 7, 8)]),
        imports=CASE["imports"].iloc[:0],
    )
    for name, case in (("first", first), ("second", second)):
        write_result(build_result(case, "assess", {}, {}), tmp_path / name)
    details = "zone South, capacity_mw 900, eford 0.05"
    assert list(map(astuple, compare_folders(tmp_path / "first", tmp_path / "second").inputs)) == [
        ("settings", "changed", "simulation.seed", "", "1", "2"),
        ("imports", "removed", "the whole table", "", "1 row", ""),
        ("limits", "removed", "Big, 6, 7, 800", "", "", ""),
        ("limits", "added", "Big, 6, 7, 8, 800", "", "", ""),
        ("load", "changed", "", "Home", "peak 547, mean 523.5", "peak 1,094, mean 1,047"),
        ("maintenance", "added", "A, 2030-03-01, 2030-03-09", "", "", ""),
        ("units", "changed", "B", "eford", "0.05", "0.07"),
        ("units", "removed", "C", "", details, ""),
        ("units", "added", "D", "", "", details),
    ]


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("results")
    write_result(made_up_result(CASE), root / "fca9")
    write_result(made_up_result(CASE.with_tables(imports=CASE["imports"].assign(mw=194.0))), root / "fca10")
    return root / "fca9", root / "fca10"


def command(*arguments):
    return CliRunner().invoke(build_app(), ["compare", *map(str, arguments)], catch_exceptions=False).output


def test_the_command_shows_the_change_and_its_cause_and_can_write_them(folders, tmp_path):
    lines = [" ".join(line.split()) for line in command(*folders, "--out", tmp_path).splitlines()]
    assert "Small (tie) 50.0 6.0 -44.0 beyond" in lines
    assert "imports, South, Small, mw: 150 → 194" in lines
    written = read_result(tmp_path)
    assert written.summary["inputs_that_differ"] == ["imports"]
    assert written.tables["figure_changes"].set_index("figure")["change"]["total_mw"] == pytest.approx(-44)


def test_a_result_is_the_same_as_itself(folders, tmp_path):
    output = command(folders[0], folders[0], "--out", tmp_path)
    assert "No figure changed." in output
    assert "The inputs are the same." in output


def test_the_comparison_never_replaces_a_result_that_it_compares(folders):
    with pytest.raises(InputError, match="would be lost"):
        command(*folders, "--out", folders[1])
    assert read_result(folders[1]).summary["kind"] == "run"


def test_comparing_loads_no_heavy_library():
    check = (
        "import sys, tiebenefits.tasks.comparison; print({'prefect', 'dask', 'numba', 'matplotlib'} & {*sys.modules})"
    )
    assert subprocess.run([sys.executable, "-c", check], capture_output=True, text=True).stdout.strip() == "set()"
