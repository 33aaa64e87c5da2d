import contextlib
import shutil
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from tiebenefits.schemas import settings
from tiebenefits.schemas.case import Case
from tiebenefits.schemas.errors import InputError, ServiceError
from tiebenefits.tasks.outputs.folder import build_result, read_result, write_result
from tiebenefits.tasks.review import drafting, judge, previous_review, review_markdown, review_result
from tiebenefits.tasks.runtime import files


def study(ties, se=5.0, target_lole=0.1, seed=1):
    case = Case(settings.Settings(name="<b>Study</b>"), {})
    case = case.with_settings("calibration", target_lole=target_lole).with_settings("simulation", seed=seed)
    figures = {name: {"final_mw": mw, "se_mw": se} for name, mw in ties.items()}
    return build_result(case, "run", {"total_mw": sum(ties.values()), "total_se_mw": se, "ties": figures}, {})


def review(folder, day, result):
    day = date.fromisoformat(day)
    with drafting(folder) as draft:
        write_result(result, draft.folder)
        done = judge(draft.name_for(day), day, result, previous_review(folder)[0], settings.Review())
        write_result(review_result(done), draft.folder / "review")
        assert draft.publish().name == done.name
    return done


@pytest.mark.parametrize(("change", "se", "flagged"), [(51, 5, True), (-51, 5, True), (50, 5, False), (100, 40, False)])
def test_a_change_must_pass_both_the_threshold_and_sampling_error(tmp_path, change, se, flagged):
    assert review(tmp_path, "2025-06-01", study({"A": 500}, se)).flags == []
    done = review(tmp_path, "2026-06-01", study({"A": 500 + change}, se))
    assert len(done.flags) == (2 if flagged else 0)
    assert read_result(tmp_path / "2026-06-01" / "review").summary["flags"] == done.flags


def test_ties_are_flagged_when_the_total_stands_still(tmp_path):
    review(tmp_path, "2025-06-01", study({"A": 500, "B": 100}))
    done = review(tmp_path, "2026-06-01", study({"A": 400, "<b>C</b>": 200}))
    assert done.flags == [
        "The tie A fell by 100.0 ± 7.1 MW, from 500.0 to 400.0.",
        "The tie B is gone, and was 100.0 MW.",
        "The tie <b>C</b> is new, at 200.0 MW.",
    ]
    assert "<b>" not in review_markdown(done)
    assert "<b>C" not in (tmp_path / "2026-06-01" / "review" / "report.html").read_text(encoding="utf-8")


def test_a_study_ages_until_its_assumptions_change(tmp_path):
    for seed, day in enumerate(["2021-06-01", "2022-06-01", "2024-06-01"]):
        assert review(tmp_path, day, study({"A": 500}, seed=seed)).flags == []
    old = review(tmp_path, "2024-06-02", study({"A": 500}))
    assert old.flags == ["The study is older than 3 years: its inputs have not changed since 2021-06-01."]
    (late,) = review(tmp_path, "2025-06-01", study({"A": 500}, target_lole=0.2)).flags
    assert "replaces was older than 3 years" in late
    assert review(tmp_path, "2026-06-01", study({"A": 500}, target_lole=0.2)).flags == []


def test_a_column_or_a_setting_that_a_release_adds_does_not_make_a_study_new(tmp_path):
    def with_links(**columns):
        links = pd.DataFrame({"link": ["a"], "forward_mw": [1.0], **columns})
        return build_result(Case(settings.Settings(), {"links": links}), "run", {"total_mw": 1}, {})

    earlier = with_links()
    del earlier.run["settings"]["reading.fill_zeros"]
    earlier.run["inputs"]["settings.reading"] = "another hash"
    review(tmp_path, "2021-06-01", earlier)
    assert "have not changed since 2021" in review(tmp_path, "2026-06-01", with_links(forward_profile=[""])).flags[0]


def test_reviews_on_one_day_stay_in_order(tmp_path):
    for name in ["2026-06-01", "2026-06-01_9", "2026-13-45", "notes"]:
        (tmp_path / name).mkdir()
    names = [review(tmp_path, "2026-06-01", study({"A": 500})).name for _ in range(2)]
    assert names == ["2026-06-01_10", "2026-06-01_11"]
    assert previous_review(tmp_path)[0].name == "2026-06-01_11"


def test_a_damaged_review_is_named_and_a_plain_result_can_stand_first(tmp_path):
    write_result(study({"A": 500}), tmp_path / "2020-01-31")
    shutil.copytree(tmp_path / "2020-01-31", tmp_path / "2021-01-31")
    (tmp_path / "2021-01-31" / "summary.json").write_text("{")
    previous, (unreadable,) = previous_review(tmp_path)
    assert (previous.name, previous.inputs_date) == ("2020-01-31", date(2020, 1, 31))
    assert "2021-01-31 cannot be read" in unreadable


def test_a_failed_review_leaves_no_folder(tmp_path):
    with pytest.raises(InputError), drafting(tmp_path) as draft:
        write_result(study({"A": 500}), draft.folder)
        draft.copy_case(tmp_path / "no such case")
    assert [path for path in tmp_path.iterdir() if path.is_dir()] == []


@pytest.mark.parametrize("refusals", [2, 99])
def test_a_finished_review_that_cannot_be_renamed_is_retried_and_never_deleted(tmp_path, monkeypatch, refusals):
    replace, left = Path.replace, [refusals]

    def as_on_windows(source, target):
        if source.is_dir() and left[0]:
            left[0] -= 1
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(files, "PAUSES_SECONDS", [0] * 4)
    with pytest.raises(ServiceError, match="It is kept") if refusals > 4 else contextlib.nullcontext():
        review(tmp_path, "2025-06-01", study({"A": 500}))
    left[0] = 0
    assert review(tmp_path, "2026-06-01", study({"A": 600})).comparison.labels[0] == "2025-06-01"
    assert read_result(tmp_path / "2025-06-01").summary["total_mw"] == 500
