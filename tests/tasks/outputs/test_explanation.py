"""The sentences that open a report, and the sections behind them."""

import pandas as pd
import pytest

from tests.tasks.outputs.made_up import explained_result, made_up_case, made_up_result
from tiebenefits.tasks.outputs.report import Section, Table
from tiebenefits.tasks.study.report.benefits import capability_credits
from tiebenefits.tasks.study.report.explanation import changes_section, plain_sentences
from tiebenefits.tasks.study.report.material import Material


@pytest.fixture(scope="module")
def explained():
    return explained_result(made_up_case())


def rows(blocks):
    return [block.cells().rows for block in blocks if isinstance(block, Table)]


def changed(change_mw, se_mw, **groups):
    since = {"name": "2029", "total_mw": 1000, "change_mw": change_mw, "change_se_mw": se_mw, "rule": "A rule."}
    return {"since": since, "changes": {name: {"total_mw": mw, "se_mw": se} for name, (mw, se) in groups.items()}}


def test_the_report_opens_with_the_change_then_the_limits_then_the_steps(explained):
    change, causes, reasons, limits, steps = explained.report.findings
    assert "63 MW below" in change
    assert change.endswith("which is within sampling error (95% interval of the change: −143 to +17 MW).")
    assert "links (+85 MW) and load (Home) (−60 MW). No other edits" in causes
    assert "−90 MW, which is sampling and not a cause" in causes
    assert "no more to spare (60% of those hours), ties are full or out (30%)" in reasons
    assert limits.endswith("own network accounts for 10%, at North-South.")
    assert "most with 100 MW more on Big (+40 MW), 1% more load in Home (−25 MW)" in steps
    assert steps.endswith("2 of the 6 steps move it by no more than sampling error. 1 step gave no result.")


def test_a_part_shows_only_when_its_data_is_there(explained):
    plain = made_up_result(made_up_case()).report
    added = [one.title for one in explained.report.sections if one.title not in {own.title for own in plain.sections}]
    assert (added, plain.findings) == (["Why it changed", "What limits it", "What moves it"], [])


@pytest.mark.parametrize(
    ("summary", "words"),
    [
        (changed(0, 0), 'unchanged from the 1,000 MW of the earlier study "2029". No input of the system was edited.'),
        (changed(30, 5, units=(30, 5)), "change: +20 to +40 MW). The only edits were to units."),
        (changed(9, 8, units=(5, 5), links=(4, 5)), "No group of edits moved it by more than sampling error."),
        (changed(90, 20, sampling=(90, 20)), "No input of the system was edited. A new seed"),
        (changed(-3, None, imports=(-3, None)), '3.0 MW below the 1,000 MW of the earlier study "2029". The only'),
    ],
)
def test_a_change_is_worded_by_what_sampling_error_allows(summary, words):
    assert words in " ".join(plain_sentences(summary))
    assert changes_section(summary, {}).blocks


def test_the_change_in_a_sentence_is_the_difference_of_the_totals_as_shown():
    summary = changed(-185.4, 19, links=(-185.4, 19))
    summary["since"]["total_mw"] = 3217.6
    assert "186 MW below the 3,218 MW" in plain_sentences(summary)[0]


def test_limits_that_are_no_neighbours_are_not_put_down_to_one():
    never = {"study_area": "Home", "limited_by": {"ties": {}, "interfaces": {}, "links": {}, "supply": {}}}
    assert "Home was never short" in plain_sentences(never)[0]
    reason, _ = plain_sentences(never | {"limited_by": {"supply": {"Home": 1.0}}})
    assert reason.endswith("because no tie reaches the zones that are short (100% of those hours).")


def test_the_tables_split_the_change_and_read_the_curves(explained):
    total, areas, _ = rows(changes_section(explained.summary, explained.tables).blocks)
    assert [row[-1] for row in total] == ["Beyond", "Beyond", "Within", "Not a cause"]
    assert areas[0] == ["Québec", "+42.5 ± 2.0", "-30.0 ± 2.0", "+1.0 ± 2.0", "-45.0 ± 2.0", "-31.5"]
    limits = next(section for section in explained.report.sections if section.title == "What limits it")
    (curves,) = (block for block in limits.blocks if isinstance(block, Section))
    assert rows(curves.blocks)[0][0][:5] == ["Québec", "500", "40%", "20%", "375"]


@pytest.mark.parametrize(
    ("summer", "months"),
    [((), ["January to December"]), ((6, 7, 8, 9), ["January to May and October to December", "June to September"])],
)
def test_equal_monthly_credits_are_one_row(summer, months):
    table = pd.DataFrame({"month": range(1, 13), "tie": "Big", "study": "winter", "hqicc_mw": 900.0})
    table.loc[table["month"].isin(summer), ["study", "hqicc_mw"]] = "summer", 950.0
    (shown,) = rows(capability_credits(Material(made_up_case(), {}, {"hqicc": table})))
    assert [row[0] for row in shown] == months


def test_states_refer_to_ties_by_number_when_their_names_are_long():
    ties = [f"{name} {'interconnection ' * 3}" for name in "CAB"]
    sections = {one.title: one for one in made_up_result(made_up_case([*"XYZ", *ties])).report.sections}
    key, states = rows(sections["Process 1: interconnection states"].blocks)
    assert key == [["(1)", ties[1]], ["(2)", ties[2]], ["(3)", ties[0]]]
    assert [row[1] for row in states[:3]] == ["Cut all", "Cut none", "Cut (3)"]
