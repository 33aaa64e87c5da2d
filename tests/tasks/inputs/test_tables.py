import csv
import datetime as dt
import io
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.tasks.inputs.small_case import write_sheets
from tiebenefits.schemas.checks.findings import Findings
from tiebenefits.schemas.errors import InputError
from tiebenefits.schemas.settings import Reading, Settings
from tiebenefits.schemas.tables import LIMITS, LOAD, MAINTENANCE, UNITS, ZONES
from tiebenefits.tasks.inputs import read_table

HEADER = "unit,zone,capacity_mw,eford"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "units.csv"

    def read(content, table=UNITS, findings=None, **reading):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, table, Settings(reading=Reading(**reading)), findings=findings)

    return read


_NAMES = st.sampled_from(
    ["NA", "01", "1e3", "Québec", "a,b", "c;d", 'e "f"', "null", "True", "O'Neil", "#2 unit", "=1+1"]
)
_ROWS = st.lists(
    st.tuples(_NAMES, _NAMES, st.decimals(0, 99_999, places=2), st.decimals(0, 1, places=4), st.booleans()),
    min_size=1,
    max_size=5,
)
_HEADINGS = [
    ["unit", "zone", "capacity_mw", "eford", "intermittent"],
    ["Unit", " ZONE ", "Capacity (MW)", "EFORd", "Intermittent?"],
]


@settings(max_examples=120)
@given(
    rows=_ROWS,
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
    delimiter=st.sampled_from(",;\t|"),
    marks=st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0"), (".", "'")]),
    percent=st.booleans(),
    flags=st.sampled_from([("TRUE", "FALSE"), ("yes", "No"), ("1", "0"), ("Y", ""), ("VRAI", "FAUX")]),
    headings=st.sampled_from(_HEADINGS),
    order=st.permutations(range(5)),
    titles=st.sampled_from([[], [["Units of the study"], []], [["sep=;"]]]),
    trailing=st.integers(0, 2),
    ending=st.sampled_from(["\n", "\r\n", "\r", "\r\n\r\n"]),
)
def test_a_table_saved_in_any_form_reads_back_equal(
    read, rows, encoding, delimiter, marks, percent, flags, headings, order, titles, trailing, ending
):
    def number(value):
        return f"{value:,f}".translate({ord("."): marks[0], ord(","): marks[1]})

    cells = [
        [unit, zone, number(mw), f"{number(rate * 100)}%" if percent else number(rate), flags[not flag]]
        for unit, zone, mw, rate, flag in rows
    ]
    text = io.StringIO()
    body = ([row[index] for index in order] + [""] * trailing for row in [headings, *cells])
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows([*titles, *body])

    units = read(text.getvalue().encode(encoding))

    expected = [(unit, zone, float(mw), float(rate), flag) for unit, zone, mw, rate, flag in rows]
    assert list(units[_HEADINGS[0]].itertuples(index=False, name=None)) == expected


_FRAGMENTS = [
    b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0", b"\xff\xfe", b"\xef\xbb\xbf", b"\n", b"\n", b",", b",", b";", b'"',
    b"\0", b"2019-03-10 02:00", b"2019-11-03 01:00", b"11/03/2019", b"24", b"02X", b"1e999", b"-1", b"1,234", b"%",
    b"A", b"43466.5",
]  # fmt: skip
_STARTS = [b"", f"{HEADER}\n".encode(), b"timestamp,A\n", b"date,he,A\n", b"unit,start,end\n", b"link,months\n"]


@settings(max_examples=300)
@given(st.sampled_from(_STARTS), st.lists(st.sampled_from(_FRAGMENTS) | st.binary(max_size=6), max_size=14))
def test_arbitrary_bytes_give_a_table_or_a_message(read, start, pieces):
    table = {b"time": LOAD, b"date": LOAD, b"link": LIMITS}.get(start[:4], MAINTENANCE if b"end" in start else UNITS)
    try:
        frame = read(start + b"".join(pieces), table)
    except InputError as error:
        assert error.problems
        assert all(problem.file == "units.csv" for problem in error.problems)
    else:
        assert table.columns[0].name in frame


@settings(max_examples=60)
@given(st.sampled_from([".xlsx", ".parquet"]), st.integers(0, 10**6), st.binary(min_size=1, max_size=4))
def test_a_damaged_binary_file_gives_a_table_or_a_message(read, suffix, place, junk):
    frame, buffer = pd.DataFrame({"zone": ["A", "B"], "area": ["X", "Y"]}), io.BytesIO()
    frame.to_parquet(buffer) if suffix == ".parquet" else frame.to_excel(buffer, index=False)
    data = bytearray(buffer.getvalue())
    data[place % len(data) : place % len(data) + len(junk)] = junk
    try:
        assert list(read(bytes(data), ZONES).columns[:2]) == ["zone", "area"]
    except InputError as error:
        assert error.problems[0].file.startswith("units.csv")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (f"{HEADER}\nA,Z,100,12", "row 2, column eford, value '12': must be at most 1. It is a fraction: for 12%"),
        (f"{HEADER}\nA,Z,NaN,0.1", "not a finite number"),
        (f"{HEADER},winter_mw\nA,Z,1,0.1,inf", "not a finite number"),
        (f"{HEADER}\nA,Z,-5,0.1", "cannot be negative"),
        (f"{HEADER}\nA,Z,5%,0.1", "not a share"),
        (f"{HEADER}\nA,Z,2e7,0.1", "beyond the limit of 10,000,000"),
        (f"{HEADER}\nA,,1,0.1", "column zone: is blank"),
        (f"{HEADER}\nA,Z,1,0,0.1", "no heading"),
        (f'{HEADER}\nA,Z,"12,5",0.1\nB,Z,1.5,0.1', "does not use the decimal mark '.'"),
        (f'{HEADER}\n"A,Z,1,0.1\nB,Z,1,0.1', "row 2: has a quotation mark"),
        (f"{HEADER},intermittent\nA,Z,1,0.1,maybe", "neither true nor false"),
        (f"{HEADER},wintr_mw\nA,Z,1,0.1,2", "Did you mean 'winter_mw'?"),
        (f"{HEADER},Winter rating\nA,Z,1,0.1,2", "Did you mean 'winter_mw'?"),
        (f"{HEADER},EFORd\nA,Z,1,0.1,0.2", "are both 'eford'"),
        ("unit,zone,Capacity (kW),eford\nA,Z,1,0.1", "Did you mean 'capacity_mw'?"),
        ("unit,zone,capacity_mw,EFORd (%)\nA,Z,1,0.5", "may be fractions"),
        ("unit;zone;capacity_mw;eford\nA;Z;1.250;0", "could hold decimals or thousands"),
        ("unit,zone,eford\nA,Z,0.1", "no column `capacity_mw`"),
        ("a,b\n1,2", "has no header row"),
        ("", "is empty"),
        (f"{HEADER}\nA,Québec,1,0".encode("cp850"), "name its code page"),
        (f"{HEADER}\nA,Québec,1,0".encode("mac-roman"), "name its code page"),
        (f"{HEADER}\nA,北京市,1,0".encode("gbk"), "name its code page"),
        (f"{HEADER}\nA,Québec,1,0\n".encode() + b"B,Qu\xe9bec,1,0", "row 3: mixes encodings"),
        (f"{HEADER}\n" + "A,Z,1,0\n" * 200_001, "the limit is 200,000"),
    ],
    ids=lambda value: repr(value[-30:]),
)
def test_a_mistake_is_named(read, content, expected):
    with pytest.raises(InputError) as caught:
        read(content)
    assert expected in str(caught.value)
    assert len(caught.value.problems) == 1


def test_settings_settle_what_a_file_leaves_open(read):
    text = "unit;zone;capacity_mw;eford\nA;Québec;1.250;0"
    assert read(text, decimal_mark=",").loc[2, "capacity_mw"] == 1250
    assert read(text, decimal_mark=".").loc[2, "capacity_mw"] == 1.25
    assert read(text.encode("cp850"), decimal_mark=".", encoding="cp850").loc[2, "zone"] == "Québec"
    dates = "unit,start,end\nA,01/02/2019,03/04/2019"
    assert read(dates, MAINTENANCE, date_order="day-first").loc[2, "start"] == pd.Timestamp("2019-02-01")
    with pytest.raises(InputError, match="month first or day first"):
        read(dates, MAINTENANCE)


def test_a_percent_heading_divides_exactly(read):
    assert list(read("unit,zone,capacity_mw,EFORd (%)\nA,Z,1,5.1\nB,Z,1,0.7")["eford"]) == [0.051, 0.007]


def test_rows_are_numbered_as_a_spreadsheet_does(read):
    units = read(f'Title\n\n{HEADER},notes\n,,MW,-\nA,Z,1,0,"two\nlines"\n\n# retired\n{HEADER},notes\nB,Z,1,0,\n')
    assert dict(units["unit"]) == {5: "A", 9: "B"}


def test_only_the_guard_against_formulas_is_removed(read):
    zones = read("zone,area\n'=A,'quoted'\n''-B,=\"01\"\n", ZONES)
    assert zones[["zone", "area"]].to_numpy().tolist() == [["=A", "'quoted'"], ["'-B", "01"]]


def test_what_is_not_read_is_warned_of(read):
    findings = Findings()
    read(f"A,Z,1,0,x\n{HEADER},owner,#mine,mttr_hours\nB,Z,1,0,x,y,9\nC,Z,1,0,x,y,9\nD,Z,1,0", findings=findings)
    above, short, unknown = map(str, findings.warnings)
    assert "row 1" in above and "above the header" in above
    assert "row 5" in short and "fewer cells" in short
    assert "not read: owner." in unknown


def test_a_flood_of_mistakes_is_cut_short(read):
    with pytest.raises(InputError) as caught:
        read(f"{HEADER}\n" + "A,Z,1,12\n" * 5000)
    assert len(caught.value.problems) == 51
    assert "not listed" in caught.value.problems[-1].message


@pytest.mark.parametrize(
    "text", ["2019-07-31", "7/31/2019", "31/07/19", "31.07.2019", "31-Jul-19", "July 31, 2019", "43677", "20190731"]
)
def test_dates(read, text):
    assert read(f'unit,start,end\nA,"{text}","{text}"', MAINTENANCE).loc[2, "end"] == pd.Timestamp("2019-07-31")


@pytest.mark.parametrize(
    ("text", "months"),
    [("Summer", (6, 7, 8, 9)), ("11 to 2", (1, 2, 11, 12)), ("Nov-Jan", (1, 11, 12)), ("7", (7,)), ("1, 3", (1, 3))],
)
def test_months(read, text, months):
    assert read(f'link,months\nL,"{text}"', LIMITS).loc[2, "months"] == months


def test_every_kind_of_file_gives_the_same_frame(tmp_path, read):
    rows = [["eford", "unit", "zone", "capacity_mw", "intermittent"], [0.02, 7, "01", 1250.5, True]]
    write_sheets(tmp_path / "units.xlsx", Notes=[["About these units"]], Data=rows)
    frame = pd.DataFrame(rows[1:], columns=rows[0]).astype({"eford": "float32", "zone": "category"})
    frame.assign(capacity_mw=Decimal("1250.5")).to_parquet(tmp_path / "units.parquet")
    expected = read(f"{HEADER},intermittent\n7,01,1250.5,0.02,true")
    for name in ("units.xlsx", "units.parquet"):
        pd.testing.assert_frame_equal(read_table(tmp_path / name, UNITS), expected, check_exact=True)


@pytest.mark.parametrize("cell", ["#REF!", "=A1*2", dt.date(2019, 1, 2)])
def test_a_broken_cell_in_a_workbook_does_not_pass_for_a_blank(tmp_path, cell):
    path = write_sheets(tmp_path / "units.xlsx", units=[[*HEADER.split(","), "winter_mw"], ["A", "Z", 1, 0, cell]])
    with pytest.raises(InputError, match="row 2, column winter_mw"):
        read_table(path, UNITS)


def test_text_in_a_workbook_that_could_hold_thousands_is_not_guessed(tmp_path):
    path = write_sheets(tmp_path / "units.xlsx", units=[HEADER.split(","), ["A", "Z", "1.250", 0], ["B", "Z", 900, 0]])
    with pytest.raises(InputError, match="could hold decimals or thousands"):
        read_table(path, UNITS)
    assert read_table(path, UNITS, Settings(reading=Reading(decimal_mark=","))).loc[2, "capacity_mw"] == 1250


def test_merged_cells_apply_to_each_of_their_rows(tmp_path):
    path = write_sheets(tmp_path / "zones.xlsx", zones=[["zone", "area"], ["A", "X"], ["B"]])
    book = openpyxl.load_workbook(path)
    book.active.merge_cells("B2:B3")
    book.save(path)
    assert list(read_table(path, ZONES)["area"]) == ["X", "X"]


def test_a_stray_cell_in_a_far_corner_is_refused_before_it_fills_the_memory(tmp_path):
    path = write_sheets(tmp_path / "zones.xlsx", zones=[["zone", "area"], ["A", "X"]])
    book = openpyxl.load_workbook(path)
    book.active["XFD900000"] = 1
    book.save(path)
    with pytest.raises(InputError, match="the limit is"):
        read_table(path, ZONES)


def test_two_sheets_that_could_be_the_table_are_refused(tmp_path):
    rows = [["zone", "area"], ["A", "X"]]
    with pytest.raises(InputError, match="could each be the table"):
        read_table(write_sheets(tmp_path / "zones.xlsx", old=rows, new=rows), ZONES)
