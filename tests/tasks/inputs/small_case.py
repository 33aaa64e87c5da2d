"""A small, sound case that tests change one file at a time."""

import openpyxl
import pandas as pd

from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.inputs import inspect_case

SETTINGS = 'format = 1\nname = "Small"\nstudy_area = "Home"\ntimezone = "America/New_York"\n'
HOURS = pd.date_range("2019-07-15", periods=48, freq="h")


def load_text(hours=HOURS, scale=1):
    rows = (
        f"{hour:%Y-%m-%d %H:%M},{(900 + i % 24) * scale},{300 * scale},{1500 * scale}" for i, hour in enumerate(hours)
    )
    return "\n".join(["timestamp,NA,01,Québec", *rows]) + "\n"


TABLES = {
    "zones": "zone,area\nNA,Home\n01,Home\nQuébec,Away\n",
    "units": "unit,zone,capacity_mw,eford\nA,NA,1250.5,0.051\nB,01,400,0.1\nC,Québec,2000,0.02\n",
    "load": load_text(),
    "links": "link,from_zone,to_zone,forward_mw,reverse_mw,tie\nIn,NA,01,900,900,\nOut,NA,Québec,200,1400,HQ\n",
}


def write_case(folder, settings=SETTINGS, **tables):
    """A table of None is left out."""
    folder.mkdir(exist_ok=True)
    (folder / "study.toml").write_text(settings, encoding="utf-8")
    for name, text in (TABLES | tables).items():
        if text is not None:
            (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


def errors_of(folder, purpose=None):
    try:
        return [str(problem) for problem in inspect_case(folder, purpose)[1].errors]
    except InputError as error:
        return [str(problem) for problem in error.problems]


def write_sheets(path, **sheets):
    """Written by another library than the one that the product writes with."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(path)
    return path


def assert_same_case(one, other):
    assert one.settings == other.settings
    assert set(one.tables) == set(other.tables)
    for name in one.tables:
        frames = (case[name].reset_index(drop=True) for case in (one, other))
        pd.testing.assert_frame_equal(*frames, check_exact=True)
