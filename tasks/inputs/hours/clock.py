"""Place rows in UTC, however their writer dealt with the clock changes. Times here are seconds since 1970."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from tiebenefits.tasks.inputs.hours.labels import Labels
from tiebenefits.tasks.inputs.values.dates import DAY, HOUR

_CLOCK_ADVICE = 'Set `clock = "standard"` or "local" under [reading] in study.toml to say which they are.'


@dataclass(frozen=True)
class Placed:
    """The row that each time is taken from, and what is doubtful or wrong, each with the position of a row."""

    positions: np.ndarray
    utc: np.ndarray
    doubts: list[tuple[int, str]] = field(default_factory=list)
    wrong: list[tuple[int, str]] = field(default_factory=list)


class _LocalClock:
    """The earlier and later meaning of wall-clock times. They differ only in the fall's repeated hour."""

    def __init__(self, wall: np.ndarray, timezone: str) -> None:
        index = pd.DatetimeIndex(wall.astype("datetime64[s]"))
        one, other = (
            index.tz_localize(timezone, ambiguous=np.full(len(wall), summer), nonexistent="NaT").tz_convert(None)
            for summer in (True, False)
        )
        seconds = [times.to_numpy().astype("datetime64[s]").astype(np.int64) for times in (one, other)]
        self.earlier, self.later = np.minimum(*seconds), np.maximum(*seconds)
        self.skipped = np.asarray(one.isna())
        self.twice = self.earlier != self.later


def local_text(utc: float, timezone: str) -> str:
    return pd.Timestamp(int(utc), unit="s", tz="UTC").tz_convert(timezone).strftime("%Y-%m-%d %H:%M %Z")


def place(
    labels: Labels, values: Sequence[np.ndarray], timezone: str, clock: str | None = None, step: int = HOUR
) -> Placed:
    """The beginning of each row's interval. `values` help to recognise a row that only stands in for a skipped hour."""
    everything = np.arange(len(labels.wall))
    wall = labels.wall - (step if labels.ending else 0)
    if not np.isnan(labels.offsets).any():
        return Placed(everything, wall - labels.offsets.astype(np.int64))
    repeated = labels.repeated.copy()
    if labels.ending and step == HOUR:
        _renumber_changeover_days(wall, repeated, labels.hour_25, timezone)
    local = _LocalClock(wall, timezone)
    doubts = _mark_repeats(wall, repeated, local.twice)
    utc = np.where(repeated, local.later, local.earlier)
    if (repeated & local.twice).any() or _skips_an_hour(wall, utc, local.skipped):
        return _on_local_clock(utc, local.skipped, values, timezone, doubts)
    if clock == "standard":
        return Placed(everything, wall - _offset(wall.min(), timezone, standard=True))
    if not local.skipped.any() and not (local.twice & (wall < wall.max())).any():
        return Placed(everything, utc)
    stand_ins = [_stand_in(wall, int(index), values) for index in np.flatnonzero(local.skipped)]
    if clock == "local" or (stand_ins and None not in stand_ins):
        return _without_stand_ins(wall, local, stand_ins, labels.ending, timezone)
    message = (
        f"there are 24 rows on the days when clocks change in {timezone}, so the rows are taken as consecutive hours "
        f"from the first. That is an hour out for part of the year if they follow the local clock. {_CLOCK_ADVICE}"
    )
    changeover = int(np.argmax(local.skipped | local.twice))
    return Placed(everything, wall - _offset(wall.min(), timezone, standard=False), [(changeover, message)])


def _offset(wall: int, timezone: str, *, standard: bool) -> int:
    moment = (dt.datetime(1970, 1, 1) + dt.timedelta(seconds=int(wall))).replace(tzinfo=ZoneInfo(timezone))
    nothing = dt.timedelta()
    return int(((moment.utcoffset() or nothing) - ((standard and moment.dst()) or nothing)).total_seconds())


def _renumber_changeover_days(wall: np.ndarray, repeated: np.ndarray, hour_25: np.ndarray, timezone: str) -> None:
    """Publishers number the hours ending on these days in several ways. Rewrite each as the hour's beginning."""
    local = _LocalClock(wall, timezone)
    for skipped in np.unique(wall[local.skipped]):
        hours = np.flatnonzero(wall // DAY == skipped // DAY)
        if not (wall == skipped - HOUR).any():  # 1, 3, 4 ... 24
            wall[wall == skipped] -= HOUR
        elif sorted(wall[hours] % DAY // HOUR) == list(range(23)) and wall.max() > wall[hours].max():  # 1, 2 ... 23
            wall[hours[wall[hours] >= skipped]] += HOUR
    for twice in np.unique(wall[local.twice]):
        midnight = (twice // DAY + 1) * DAY
        before, extra = np.flatnonzero(wall == twice - HOUR), np.flatnonzero(hour_25 & (wall == midnight))
        if len(before) == 2 and (wall == twice).sum() == 1:  # 1, 1, 2 ... 24
            repeated[wall == twice] = True
            wall[before[1]] = twice
        elif len(extra) == 1 and wall[extra[0] - 1] == twice:  # 1, 2, 25, 3 ... 24
            wall[extra], repeated[extra] = twice, True
        elif len(extra) == 1:  # 1, 2 ... 25
            repeated[wall == twice + HOUR] = True
            wall[((wall > twice) & (wall < midnight)) | (hour_25 & (wall == midnight))] -= HOUR


def _mark_repeats(wall: np.ndarray, repeated: np.ndarray, twice: np.ndarray) -> list[tuple[int, str]]:
    """Of two rows with the same label in the fall, the later in the file's own direction is the later hour."""
    steps = np.diff(wall)
    backwards = (steps < 0).sum() > (steps > 0).sum()
    shuffled = min((steps < 0).sum(), (steps > 0).sum()) > len(steps) / 10
    doubts = []
    for label in np.unique(wall[twice]):
        rows = np.flatnonzero(wall == label)
        if len(rows) > 1 and not repeated[rows].any():
            repeated[rows[0] if backwards else rows[-1]] = True
            if shuffled and rows[-1] - rows[0] > 1:
                message = "the rows are out of order, so of the two for this repeated hour the upper is taken as first."
                doubts.append((int(rows[0]), message))
    return doubts


def _skips_an_hour(wall: np.ndarray, utc: np.ndarray, skipped: np.ndarray) -> bool:
    order = np.argsort(wall, kind="stable")
    real = ~skipped[order][1:] & ~skipped[order][:-1]
    on_the_wall, in_fact = np.diff(wall[order])[real], np.diff(utc[order])[real]
    return bool(((on_the_wall > in_fact) & (on_the_wall <= 2 * HOUR)).any())


def _is_empty(position: int, values: Sequence[np.ndarray]) -> bool:
    return all(not np.nan_to_num(column[position]) for column in values)


def _on_local_clock(
    utc: np.ndarray, skipped: np.ndarray, values: Sequence[np.ndarray], timezone: str, doubts: list[tuple[int, str]]
) -> Placed:
    wrong = []
    for position in np.flatnonzero(skipped).tolist():
        if _is_empty(position, values):
            doubts.append((position, "this empty row is for the hour that clocks skip, so it is left out."))
        else:
            wrong.append((position, f"clocks in {timezone} skip this hour. Delete the row, or correct `timezone`."))
    return Placed(np.flatnonzero(~skipped), utc[~skipped], doubts, wrong)


def _stand_in(wall: np.ndarray, skipped: int, values: Sequence[np.ndarray]) -> int | None:
    """The row at or before a skipped hour that is empty or the mean of its neighbours, when those around it are not."""
    around = [np.flatnonzero(wall == wall[skipped] + hours * HOUR) for hours in range(-3, 3)]
    if any(len(rows) != 1 for rows in around):
        return None
    positions = [int(rows[0]) for rows in around]
    block = np.array([column[positions] for column in values]).reshape(-1, 6)
    is_mean = (np.abs(block[:, 1:-1] - (block[:, :-2] + block[:, 2:]) / 2) <= 0.0011).all(axis=0)
    is_empty = np.array([_is_empty(position, values) for position in positions[1:-1]])
    made_up = np.flatnonzero(is_empty if is_empty.any() else is_mean).tolist()
    return positions[made_up[0] + 1] if made_up in ([1], [2]) else None


def _without_stand_ins(
    wall: np.ndarray, local: _LocalClock, stand_ins: list[int | None], ending: bool, timezone: str
) -> Placed:
    utc, kept, doubts = local.earlier.copy(), ~local.skipped, []
    for skipped, found in zip(np.flatnonzero(local.skipped).tolist(), stand_ins, strict=True):
        before = np.flatnonzero(wall == wall[skipped] - HOUR)
        # ISO New England, which counts hours ending, makes up the row before the one whose beginning is skipped.
        dropped = found if found is not None else int(before[0]) if ending and len(before) else skipped
        if dropped != skipped:
            utc[skipped], kept[skipped], kept[dropped] = utc[dropped], True, False
        doubts.append((dropped, f"this row stands in for the hour that clocks in {timezone} skip, so it is left out."))
    doubled = np.flatnonzero(local.twice)
    doubts += [(row, "this row is used twice, for both hours that have its label.") for row in doubled.tolist()]
    positions = np.concatenate([np.flatnonzero(kept), doubled])
    return Placed(positions, np.concatenate([utc[kept], local.later[doubled]]), doubts)
