from pathlib import Path

import pytest

from tiebenefits.data import example_path
from tiebenefits.tasks.outputs.default_folder import results_folder, reviews_folder


@pytest.fixture(autouse=True)
def _in_a_project(tmp_path, monkeypatch):
    (tmp_path / "project").mkdir()
    monkeypatch.chdir(tmp_path / "project")


def case(name):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch() if path.suffix == ".xlsx" else path.mkdir(exist_ok=True)
    return path


def default(path, out=None):
    with results_folder(out, path, "run") as folder:
        folder.mkdir(parents=True, exist_ok=True)
        return folder.name


def test_no_two_cases_share_a_folder_and_each_keeps_its_own(capsys):
    names = ["study-2026.1", "study-2026.2", "fca10/study.xlsx", "fca11/study.xlsx", "old/study", "study-2"]
    wanted = ["study-2026.1", "study-2026.2", "study", "study-2", "study-3", "study-2-2"]
    cases = [case(name) for name in names]
    assert [default(one) for one in cases] == [f"{name}-run" for name in wanted]
    assert "belongs to the case fca10/study.xlsx" in capsys.readouterr().err
    assert [default(one.resolve()) for one in reversed(cases)] == [f"{name}-run" for name in reversed(wanted)]


def test_a_folder_that_was_chosen_by_hand_is_not_taken_by_default():
    default(case("a"), out=Path("results/b-run"))
    assert default(case("b")) == "b-2-run"


def test_a_moved_project_keeps_its_folders(tmp_path, monkeypatch):
    assert (default(case("mine")), default(example_path("rts79"))) == ("mine-run", "rts79-run")
    monkeypatch.chdir(tmp_path)
    monkeypatch.chdir(Path("project").rename("moved"))
    assert (default(Path("mine")), default(example_path("rts79"))) == ("mine-run", "rts79-run")


def test_a_failure_leaves_no_empty_folder():
    with pytest.raises(ZeroDivisionError), results_folder(None, case("mine"), "run"):
        _ = 1 / 0
    assert not Path("results").exists()


def test_reviews_under_the_name_that_the_first_release_gave_are_found_by_one_case_only():
    earlier = Path("results/study-2026-reviews")
    (earlier / "2026-06-01").mkdir(parents=True)
    first, second = case("study-2026.1"), case("study-2026.2")
    assert reviews_folder(second, taken=[earlier.resolve()]).name == "study-2026.2-reviews"
    assert reviews_folder(first, taken=[]) == reviews_folder(first, taken=[]) == earlier
    assert reviews_folder(second, taken=[]).name == "study-2026.2-reviews"
