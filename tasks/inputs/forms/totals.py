"""The row of sums that spreadsheets often end with."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from tiebenefits.schemas.checks.findings import Findings
from tiebenefits.schemas.errors import Problem
from tiebenefits.tasks.inputs.forms.sheet import Sheet, cell_text
from tiebenefits.tasks.inputs.forms.text import key
from tiebenefits.tasks.inputs.values.numbers import decimal_mark, read_numbers


def is_total(name: str) -> bool:
    return bool(re.fullmatch("(grand)?totals?(mw)?|sum", key(name)))


def is_sum(total: float, values: np.ndarray | pd.Series) -> bool:
    """Allowing for figures that were rounded when they were saved."""
    added = float(np.nansum(values))
    return abs(total - added) <= min(0.51, 0.005 * abs(added)) + 1e-4 * abs(added)


def without_total(sheet: Sheet, findings: Findings, in_use: Collection[str] = ()) -> Sheet:
    """Pass over a last row called Total whose numbers are the sums, unless that is a name which is `in_use`."""
    last = [cell_text(column[-1]) for column in sheet.columns] if len(sheet.rows) > 1 else []
    labels = [text for text in last if is_total(text)]
    if not labels or key(labels[0]) in map(key, in_use):
        return sheet
    filled = [sheet.columns[index] for index, text in enumerate(last) if key(text) and not is_total(text)]
    mark = decimal_mark(filled, sheet.delimiter, None) or "."
    numbers = [values for cells in filled if not np.isnan((values := read_numbers(cells, mark)[0])[-1])]
    unequal = [values for values in numbers if not is_sum(values[-1], values[:-1])]
    if len(numbers) < len(filled):  # it is filled in as any other row is, so it takes more to show that it is not one
        adds_up = not unequal and len(sheet.rows) > 2
    else:  # under a column of rates, a total row holds their mean
        adds_up = all((values[:-1] <= values[-1]).any() and (values[:-1] >= values[-1]).any() for values in unequal)
    row = int(sheet.rows[-1])
    if adds_up and any(values[-1] and is_sum(values[-1], values[:-1]) for values in numbers):
        findings.note(f"row {row} holds the totals of the rows above, so it is passed over.", sheet.source)
        return replace(sheet, columns=[column[:-1] for column in sheet.columns], rows=sheet.rows[:-1])
    if unequal and sum(cell_text(cell) == labels[0] for cell in sheet.columns[last.index(labels[0])]) == 1:
        message = (
            f"is called {labels[0]}, but {unequal[0][-1]:,.10g} is not the sum of the rows above, "
            f"{np.nansum(unequal[0][:-1]):,.10g}, so it is read as they are. If it is a total, delete it."
        )
        findings.warn(Problem(message, sheet.source, row))
    return sheet
