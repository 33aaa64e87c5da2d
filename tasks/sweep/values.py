"""The values of a sweep, as they are typed."""

import math
import re
from collections.abc import Sequence

from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.sweep.assumptions import Assumption

MOST_POINTS = 100
_MOST_MW = 1e6
_MOST_LOAD_SCALE = 5
_NUMBER = re.compile(r"([0-9]{1,15}(?:\.[0-9]*)?|\.[0-9]+)(%?)")


def read_values(texts: Sequence[str], assumption: Assumption) -> list[float]:
    """Rising and without repeats, with the case's own value among them."""
    values = {_tidy(value) for text in texts for value in _expand(text, assumption)} - {_tidy(assumption.given)}
    if not values:
        raise InputError(f"give at least one value other than the case's own, {assumption.text(assumption.given)}.")
    if len(values) > MOST_POINTS:
        raise InputError(f"there are {len(values):,} values, and the limit is {MOST_POINTS}: each is a whole study.")
    if assumption.kind == "load" and not 0 < min(values) <= max(values) <= _MOST_LOAD_SCALE:
        raise InputError(
            f"a load scale must be above 0 and at most {_MOST_LOAD_SCALE}. For 5% more, write 1.05 or 105%."
        )
    if max(values) > _MOST_MW:
        raise InputError(f"a limit must be at most {_MOST_MW:,.0f} MW.")
    return sorted({*values, assumption.given})


def _tidy(value: float) -> float:
    return round(value, 6)


def _expand(text: str, assumption: Assumption) -> list[float]:
    found = [match for part in text.split(":") if (match := _NUMBER.fullmatch(part.strip()))]
    if len(found) != text.count(":") + 1 or len(found) not in (1, 3):
        raise InputError(
            f"{text!r} is not a value. Write numbers such as 1400 or 0.95 with spaces between them and no commas, a "
            "share of the case's own value such as 90%, or FROM:TO:STEP such as 0:2000:500."
        )
    if len({match[2] for match in found}) > 1:
        raise InputError(f"in {text!r}, write % on all three parts or on none.")
    if found[0][2] and not 0 < assumption.given < math.inf:
        raise InputError(f"{text!r} has no meaning, as the case's own value is {assumption.text(assumption.given)}.")
    numbers = [float(match[1]) * (assumption.given / 100 if match[2] else 1) for match in found]
    if len(numbers) == 1:
        return numbers
    start, stop, step = numbers
    if stop < start or step == 0 or (stop - start) / step > MOST_POINTS:
        raise InputError(f"{text!r} must rise from FROM to TO, in at most {MOST_POINTS} steps of STEP.")
    return [start + step * count for count in range(math.floor((stop - start) / step + 1e-9) + 1)]
