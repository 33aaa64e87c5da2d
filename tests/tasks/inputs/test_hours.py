import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.tasks.inputs.small_case import write_sheets
from tiebenefits.schemas.checks.findings import Findings
from tiebenefits.schemas.errors import InputError
from tiebenefits.schemas.settings import Reading, Settings
from tiebenefits.schemas.tables import LOAD
from tiebenefits.tasks.inputs import read_table

ZONE = "America/New_York"
HOUR = pd.Timedelta(hours=1)
SPRING, FALL = "2019-03-09", "2019-11-02"


def hours_from(start, days=3):
    end = pd.Timestamp(start) + pd.Timedelta(days=days)
    return pd.date_range(start, end, freq="h", tz=ZONE, inclusive="left")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("hours") / "load.csv"

    def read(header, labels, values=None, timezone=ZONE, **reading):
        values = range(len(labels)) if values is None else values
        path.write_text("\n".join([f"{header},A", *(f"{a},{b}" for a, b in zip(labels, values, strict=True))]))
        findings = Findings()
        frame = read_table(path, LOAD, Settings(timezone=timezone, reading=Reading(**reading)), findings=findings)
        return frame, " ".join(map(str, findings.warnings))

    return read


def _sequence(time):
    return (time - time.normalize()) // HOUR + 1


def _iso_ne(time):
    ending = 3 if time.hour == 1 and (time + HOUR).hour == 3 else time.hour + 1
    return f"{time:%m/%d/%Y},{ending:02}{'X' * time.fold}"


FORMS = {
    "offset": ("timestamp", lambda t: t.isoformat()),
    "utc": ("timestamp", lambda t: f"{t.tz_convert('UTC'):%Y-%m-%dT%H:%M:%SZ}"),
    "utc heading": ("Timestamp (UTC)", lambda t: f"{t.tz_convert('UTC'):%Y-%m-%d %H:%M}"),
    "abbreviation": ("timestamp", lambda t: f"{t:%Y-%m-%d %H:%M %Z}"),
    "zone column": ("Time Stamp,Time Zone", lambda t: f"{t:%m/%d/%Y %H:%M:%S,%Z}"),
    "02X": ("Date,Hour Ending", _iso_ne),
    "1 to 25": ("date,HE", lambda t: f"{t:%Y-%m-%d},{_sequence(t)}"),
    "ending with offset": ("hour_ending", lambda t: (t + HOUR).isoformat()),
    # In the rest, only the order of the rows tells the two hours in the fall apart.
    "local": ("timestamp", lambda t: f"{t:%Y-%m-%d %H:%M}"),
    "US": ("timestamp", lambda t: f"{t.month}/{t.day}/{t:%y %I:%M %p}"),
    "European": ("timestamp", lambda t: f"{t:%d.%m.%Y %H:%M}"),
    "Excel": ("timestamp", lambda t: f"{(t.tz_localize(None) - pd.Timestamp('1899-12-30')) / (24 * HOUR):.5f}"),
    "2 twice": ("date,hour", lambda t: f"{t:%Y-%m-%d},{t.hour + 1}"),
    "25 after 2": ("date,he", lambda t: f"{t:%Y-%m-%d},{25 if t.fold else t.hour + 1}"),
    "ending on the clock": ("hour_ending", lambda t: f"{t + HOUR:%Y-%m-%d %H:%M}"),
    "0 to 23": ("date,hour", lambda t: f"{t:%Y-%m-%d},{t.hour}"),
    "time to 24:00": ("date,time", lambda t: f"{t:%Y-%m-%d},{t.hour + 1:02}:00"),
    "parts": ("year,month,day,hour_beginning", lambda t: f"{t.year},{t.month},{t.day},{t.hour}"),
}


@pytest.mark.parametrize("start", [SPRING, FALL, "2020-02-28"])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_time_gives_the_same_hours(read, form, start):
    header, label = FORMS[form]
    hours = hours_from(start)
    frame, warnings = read(header, [label(hour) for hour in hours])
    assert list(frame["timestamp"]) == list(hours)
    assert list(frame["A"]) == list(range(len(hours)))
    assert str(frame["timestamp"].dtype) == "datetime64[us, UTC]"
    assert not warnings


@settings(max_examples=40)
@given(st.sampled_from(list(FORMS)[:8]), st.sampled_from([SPRING, FALL]), st.randoms(use_true_random=True))
def test_rows_may_be_in_any_order(read, form, start, random):
    (header, label), hours = FORMS[form], hours_from(start)
    order = random.sample(range(len(hours)), len(hours))
    frame, _ = read(header, [label(hours[index]) for index in order], order)
    assert list(frame["timestamp"]) == list(hours)
    assert list(frame["A"]) == sorted(order)
    assert [order[row - 2] for row in frame.index] == sorted(order)


def test_newest_first_keeps_the_repeated_hours_apart(read):
    hours = hours_from(FALL)
    frame, warnings = read("timestamp", [f"{hour:%Y-%m-%d %H:%M}" for hour in hours[::-1]], range(73)[::-1])
    assert list(frame["A"]) == list(range(73))
    assert not warnings


def test_a_june_to_may_leap_year(read):
    hours = hours_from("2019-06-01", 366)
    frame, _ = read("date,he", [f"{hour:%m/%d/%Y},{hour.hour + 1}" for hour in hours])
    assert len(frame) == 8784
    assert frame["timestamp"].iloc[-1] == pd.Timestamp("2020-05-31 23:00", tz=ZONE)


@pytest.mark.parametrize("form", ["offset", "local"])
def test_a_long_column_of_iso_times_is_read_like_a_short_one(read, form):
    (header, label), hours = FORMS[form], hours_from("2019-10-01", 45)
    assert list(read(header, [label(hour) for hour in hours])[0]["timestamp"]) == list(hours)


def _every_day_24(start, days=3):
    walls = pd.date_range(start, periods=24 * days, freq="h")
    return [f"{wall:%Y-%m-%d},{wall.hour + 1}" for wall in walls], np.random.default_rng(1).integers(
        1, 500, len(walls)
    ) * 2.0


def test_24_rows_a_day_are_consecutive_hours_with_a_warning(read):
    labels, values = _every_day_24(SPRING)
    frame, warnings = read("date,he", labels, values)
    assert list(frame["A"]) == list(values)
    assert frame["timestamp"].iloc[0] == pd.Timestamp(SPRING, tz=ZONE)
    assert "consecutive hours" in warnings


def test_standard_time_all_year(read):
    frame, warnings = read("date,he", *_every_day_24("2019-07-01"), clock="standard")
    assert frame["timestamp"].iloc[0] == pd.Timestamp("2019-07-01 05:00Z")
    assert not warnings


@pytest.mark.parametrize("made_up", ["mean", "zero"])
def test_a_made_up_spring_hour_shows_that_24_rows_follow_the_local_clock(read, made_up):
    labels, values = _every_day_24(SPRING, 241)
    values[25] = (values[24] + values[26]) / 2 if made_up == "mean" else 0
    frame, warnings = read("date,he", labels, values)
    fall = labels.index("2019-11-03,2")
    assert list(frame["A"]) == [*values[:25], *values[26 : fall + 1], *values[fall:]]
    assert list(frame["timestamp"]) == list(hours_from(SPRING, 241))
    assert frame.index.is_unique
    assert "row 27: this row stands in" in warnings and "used twice" in warnings


def _july(count=96):
    return [f"{hour:%Y-%m-%d %H:%M}" for hour in hours_from("2019-07-15", 30)[:count]]


@pytest.mark.parametrize(
    ("header", "labels", "expected"),
    [
        ("timestamp", _july()[:5] + _july()[6:], "row 7: the hour beginning 2019-07-15 05:00 EDT is missing"),
        ("timestamp", [*_july(), _july()[3]], "row 98: the hour beginning 2019-07-15 03:00 EDT is also in row 5"),
        ("timestamp", [*_july(2), "2019-07-15 01:30"], "not on the hour"),
        ("timestamp", ["2019-07-15 00:59:59", "2019-07-15 01:59:59"], "not on the hour"),
        ("timestamp", [*_july(2), "2019-07-15T02:00-04:00"], "some times have an offset"),
        ("timestamp", ["2019-07-15 23:00", "2019-07-15 24:00"], "head them `hour_ending`"),
        ("timestamp", ["2019-02-29 00:00"], "is not a date"),
        ("timestamp", ["01/02/2019 00:00", "01/02/2019 01:00"], "month first or day first"),
        ("timestamp", [*_july(2), "2199-07-15 02:00"], "at most 168 hours in a row"),
        ("date", ["2019-07-15"] * 24, "dates but no hours"),
        ("date,hour", ["2019-07-15,3", "2019-07-15,4"], "begin or end"),
        ("date,he", ["2019-07-15,26"], "is not an hour"),
        ("date,he", ["2019-07-15,2", "2019-07-15,02X"], "is also in row 2"),
        ("timestamp", ["2019-03-10 02:00", "2019-11-03 01:00", "2019-11-03 01:00"], "skip this hour"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_no_hour_is_lost_or_doubled_silently(read, header, labels, expected):
    with pytest.raises(InputError) as caught:
        read(header, labels, [5] * len(labels))
    assert expected in str(caught.value)


def test_a_blank_cell_is_a_gap(read):
    with pytest.raises(InputError, match="row 3, column A: the hour beginning 2019-07-15 01:00 EDT is missing"):
        read("timestamp", _july(3), [1, "", 3])
    with pytest.raises(InputError, match="not a finite number"):
        read("timestamp", _july(3), [1, "NaN", 3], fill_gaps=True)


def test_filling_bridges_short_gaps_and_keeps_the_daily_shape_of_long_ones(read):
    values = [100 + 10 * (index % 24) for index in range(96)]
    kept = [index for index in range(96) if index != 5 and not 30 <= index < 70]
    frame, warnings = read("timestamp", [_july()[index] for index in kept], [values[i] for i in kept], fill_gaps=True)
    assert list(frame["A"]) == values
    assert frame.index.is_unique
    assert "41 missing hours" in warnings


def test_excel_times_that_drift_are_put_on_the_hour(tmp_path):
    hours = hours_from("2019-07-15", 1)
    rows = [[hour.tz_localize(None) - pd.Timedelta(seconds=index / 2), index] for index, hour in enumerate(hours)]
    path = write_sheets(tmp_path / "load.xlsx", load=[["timestamp", "A"], *rows])
    assert list(read_table(path, LOAD, Settings(timezone=ZONE))["timestamp"]) == list(hours)


def test_the_fast_and_the_careful_readers_agree_to_the_last_bit(tmp_path):
    frame = pd.DataFrame(np.random.default_rng(1).random((73, 2)) * 1e4, hours_from(FALL), ["B", "A"])
    frame.rename_axis("timestamp").to_csv(tmp_path / "plain.csv")
    frame.rename_axis("timestamp").to_csv(tmp_path / "comma.csv", sep=";", decimal=",")
    frame.rename_axis("timestamp").to_csv(tmp_path / "wide.csv", sep="\t", decimal=",", encoding="utf-16")
    frame.to_parquet(tmp_path / "index.parquet")
    frames = [read_table(path, LOAD) for path in tmp_path.iterdir()]
    assert np.array_equal(frames[0][["B", "A"]], frame)
    for other in frames[1:]:
        pd.testing.assert_frame_equal(other, frames[0], check_exact=True)
