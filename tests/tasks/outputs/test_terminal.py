"""What the terminal shows."""

import io
from contextlib import redirect_stdout

import pandas as pd
import pytest

from tests.tasks.outputs.made_up import AWKWARD, made_up_case, made_up_result, reliability_summary
from tiebenefits.tasks.outputs.folder import build_result
from tiebenefits.tasks.outputs.terminal import show_table
from tiebenefits.tasks.study.display import show_study


@pytest.fixture(autouse=True)
def _eighty_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def printed(show, what, encoding="utf-8"):
    stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding, write_through=True)
    with redirect_stdout(stream):
        show(what)
    return stream.buffer.getvalue().decode(encoding)


def test_a_study_fits_in_80_columns_with_its_names_note_and_warnings():
    text = printed(show_study, made_up_result(made_up_case(AWKWARD)))
    assert max(map(len, text.splitlines())) <= 80
    for expected in (*AWKWARD, "Made up, like", "Warning: Mind =1+1.", "-120 ± 4"):
        assert expected in text


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("cp1252", ["1.37 ± 0.01", "Québec"]),
        ("cp437", ["1.37 ± 0.01", "Québec"]),
        ("ascii", ["1.37 +/- 0.01", "Quebec"]),
    ],
)
def test_any_code_page_will_do(encoding, expected):
    case = made_up_case()
    text = printed(show_study, build_result(case, "assess", reliability_summary(case), {}), encoding)
    assert all(each in text for each in expected)
    assert "?" not in text


def test_a_table_too_wide_for_the_terminal_loses_no_digit_and_sends_no_control_code():
    frame = pd.DataFrame(
        {"name": ["A very long name indeed\x1b[2J"], **{f"x{at}_mw": 1234567.0 + at for at in range(9)}}
    )
    text = printed(show_table, frame)
    assert all(f"1,234,{567 + at}.0" in text for at in range(9))
    assert "\x1b" not in text
