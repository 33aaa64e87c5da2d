"""An earlier result under new imports, import capability and upper limit."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tiebenefits.data import example_path
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.allocation import Changes, allocate_case, reconfigure
from tiebenefits.tasks.inputs import read_case
from tiebenefits.tasks.outputs.folder import build_result, write_result

SPREAD = [0.99, 1.0, 1.01]


@pytest.fixture(scope="module")
def case():
    fca10 = read_case(example_path("fca10-published"), "allocate")
    holders = pd.DataFrame({"holder": ["x", "y"], "share": [0.75, 0.25]})
    return fca10.with_settings("allocation", hqicc_tie="Phase II").with_tables(rights_holders=holders)


@pytest.fixture(scope="module")
def earlier(case, tmp_path_factory):
    """FCA10's allocation, with what a simulated result has besides: replicates, seasons and an hourly input."""
    given = allocate_case(case)
    states = given.tables["states"]["equivalent_mw"]
    replicates = pd.DataFrame(
        [(number, state, mw * factor) for number, factor in enumerate(SPREAD) for state, mw in enumerate(states)],
        columns=["replicate", "state", "equivalent_mw"],
    )
    tables = {**given.tables, "replicates": replicates[::-1], "by_season": pd.DataFrame({"season": ["summer"]})}
    load = pd.DataFrame({"timestamp": pd.date_range("2019", periods=2, freq="h", tz="UTC"), "zone": 1.0})
    result = build_result(
        case.with_tables(load=load), "run", {**given.summary, "years": 500}, tables, warnings=["Imprecise."]
    )
    return saved(result, tmp_path_factory.mktemp("earlier"))


def saved(result, folder):
    write_result(replace(result, report=None), folder)
    return folder


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def final(result):
    return {tie: figures["final_mw"] for tie, figures in result.summary["ties"].items()}


def test_all_three_changes_at_once(earlier, tmp_path):
    imports = written(tmp_path / "new.csv", "Name;Tie;MW\nVJO;Highgate;194,0\n")
    ties = written(tmp_path / "limits.csv", "tie,import_capability_mw\nPhase II,900\n")
    result = reconfigure(earlier, Changes(imports, ties, upper_limit_mw=1500))
    capped = {"New Brunswick": 519.52, "Phase II": 900, "Highgate": 6, "New York AC": 353.58, "Cross Sound Cable": 0}
    assert final(result) == pytest.approx({tie: mw * 1500 / 1779.10 for tie, mw in capped.items()}, abs=0.01)
    assert result.tables["changes"].iloc[0].tolist() == ["total", "Total", 1990, 1500, -490]
    assert result.tables["hqicc_holders"]["hqicc_mw"][0] == pytest.approx(0.75 * final(result)["Phase II"])
    assert (result.summary["kind"], result.summary["years"]) == ("reconfigure", 500)


def test_standard_errors_follow_the_new_caps(earlier, tmp_path):
    result = reconfigure(earlier, Changes(ties=written(tmp_path / "t.csv", "tie,import_capability_mw\nPhase II,900")))
    assert result.summary["ties"]["Phase II"]["se_mw"] == 0
    assert result.summary["total_se_mw"] == pytest.approx(np.std(SPREAD, ddof=1) * (1990 - 975.21), abs=0.001)


def test_what_cannot_be_adjusted_is_left_out_and_other_doubts_stay(earlier):
    result = reconfigure(earlier, Changes(upper_limit_mw=2500))
    assert "by_season" not in result.tables
    doubt, seasons, credits = result.summary["warnings"]
    assert (doubt, "by season are left out" in seasons, "annual value" in credits) == ("Imprecise.", True, True)
    assert {"load", "states", "settings.allocation"} <= result.run["inputs"].keys()


def test_a_second_auction_can_undo_the_first(case, earlier, tmp_path):
    too_much = written(tmp_path / "more.csv", "name,tie,mw\nVJO,Highgate,212\n")
    first = reconfigure(earlier, Changes(too_much, upper_limit_mw=1000))
    assert any("more than its capability" in warning for warning in first.summary["warnings"])
    undo = Changes(written(tmp_path / "none.csv", "name,tie,mw\n"), no_upper_limit=True)
    second = reconfigure(saved(first, tmp_path / "first"), undo)
    assert final(second) == final(allocate_case(case))
    assert second.summary["total_se_mw"] == pytest.approx(19.9)
    assert not any("capability of" in warning for warning in second.summary["warnings"])


def test_every_mistake_in_both_files_is_named(earlier, tmp_path):
    imports = written(tmp_path / "i.csv", "name,tie,mw\nVJO,Higate,6\n")
    rows = "tie,area,import_capability_mw\nPhase II,,\nHighgate,New York,5\nHighgate,,5\nPhase 2,,5\n"
    with pytest.raises(InputError) as error:
        reconfigure(earlier, Changes(imports, written(tmp_path / "t.csv", rows)))
    assert [(problem.file, problem.row, problem.column) for problem in error.value.problems] == [
        ("i.csv", 2, "tie"), ("t.csv", 2, "import_capability_mw"), ("t.csv", 3, "area"), ("t.csv", 4, "tie"),
        ("t.csv", 5, "tie"),
    ]  # fmt: skip
    assert "Did you mean 'Highgate'?" in str(error.value)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (Changes(), "nothing is changed"),
        (Changes(upper_limit_mw=0, no_upper_limit=True), "not both"),
        (Changes(upper_limit_mw=float("nan")), "must be a number"),
    ],
)
def test_senseless_changes_are_refused(earlier, changes, message):
    with pytest.raises(InputError, match=message):
        reconfigure(earlier, changes)


def test_a_result_without_states_is_refused(case, tmp_path):
    with pytest.raises(InputError, match="no interconnection states"):
        reconfigure(saved(build_result(case, "assess", {}, {}), tmp_path), Changes(upper_limit_mw=1))
