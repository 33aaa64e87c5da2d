"""The hours in which the study area is short, with each zone's supply and each limit as the simulation had them."""

from dataclasses import dataclass, replace

import numpy as np

from tiebenefits.engine.evaluate import new_use, shortfalls
from tiebenefits.engine.kernels.arrays import SHARED, SHORT_MW, Flags, Floats, Integers, Rows
from tiebenefits.engine.kernels.kept_hours import HELPED
from tiebenefits.engine.sample import Sample
from tiebenefits.engine.system.flags import are_out
from tiebenefits.engine.system.model import System
from tiebenefits.engine.workspace import new_kept, no_stores, padded

_USUAL_ROOM = 2**16


@dataclass(frozen=True)
class ShortHours:
    """Only hours that count toward LOLE. Arrays by zone and by limit are padded."""

    year: Integers
    day: Integers
    weight: Floats
    outage: Integers  # (hour, column)
    by_zone: Floats  # as in `Kept`
    bounds: Floats
    short_mw: Floats  # (hour, zone), after storage
    own_stores_mw: Floats  # (hour, zone): what the study area's unshared stores could deliver
    stores_low: Flags  # (hour, area): its shared stores, or any of the study area's


@dataclass(frozen=True)
class Followed:
    """A sample's stores, followed with all ties in."""

    offered_mw: Floats  # (row, store)
    short_rows: Integers  # those in which the study area is short
    short_mw: Floats  # (short row, zone)


def follow_stores(system: System, sample: Sample, adjustment: Floats) -> Followed | None:
    if not len(system.stores.zone):
        return None
    kept = new_kept(system)._replace(offered_mw=np.zeros((len(sample.rows.record), len(system.stores.zone))))
    areas, short_mw = shortfalls(system, sample, adjustment, new_use(system, sample, wanted=False)._replace(kept=kept))
    is_short = areas >> system.study & 1 == 1
    return Followed(kept.offered_mw, np.flatnonzero(is_short), short_mw[is_short[areas != 0]])


def still_short(system: System, sample: Sample, adjustment: Floats, stores: Followed | None) -> ShortHours:
    """With all ties in, and after storage."""
    if stores is None:
        return _described(system, sample, *_kept(system, sample, adjustment, before_help=False))
    found, *state = _kept(*_as_followed(system, sample, stores, stores.short_rows), adjustment, before_help=False)
    hours = _described(system, sample, stores.short_rows[found], *state)
    rows = stores.short_rows[found][_counted(system, sample, stores.short_rows[found])]
    own, area = system.stores.area == system.study, system.zone_area[system.stores.zone]
    is_low = (stores.offered_mw[rows] < system.stores.power_mw - SHORT_MW) & ~_is_out(system, sample, rows)
    is_low &= own | (system.stores.area == SHARED)
    return replace(
        hours,
        short_mw=padded(system, stores.short_mw[np.searchsorted(stores.short_rows, rows)]),
        own_stores_mw=padded(system, _by_zone(system, stores.offered_mw[rows] * own)),
        stores_low=is_low @ (area[:, None] == np.arange(len(system.areas))),
    )


def short_alone(system: System, sample: Sample, adjustment: Floats, stores: Followed | None, years: int) -> ShortHours:
    """In the years before `years`, and before unshared stores."""
    if stores is not None and system.has_shared_stores:
        rows = np.arange(sample.rows.first_row[np.searchsorted(sample.rows.year, years)])
        solved = _as_followed(system, sample, stores, rows)
    else:
        solved = system, sample.until(system, max(years, sample.years.start))
    return _described(system, sample, *_kept(*solved, adjustment, before_help=True))


def _kept(system: System, sample: Sample, adjustment: Floats, *, before_help: bool) -> tuple[Integers, Floats, Floats]:
    system, room = replace(system, stores=no_stores(system)), _USUAL_ROOM
    while True:
        kept = new_kept(system, room)._replace(area=system.study, before_help=before_help)
        shortfalls(system, sample, adjustment, new_use(system, sample, wanted=False)._replace(kept=kept))
        if (count := kept.found[0]) <= room:
            return kept.row[:count], kept.by_zone[:count], kept.bounds[:count]
        room = count


def _counted(system: System, sample: Sample, rows: Integers) -> Flags | slice:
    if not system.peak_only:
        return slice(None)
    return system.supply.peak_areas[sample.rows.hour[sample.rows.record[rows]]] >> system.study & 1 == 1  # type: ignore[no-any-return]


def _occasions(sample: Sample, rows: Integers) -> Integers:
    return np.searchsorted(sample.rows.first_row, rows, side="right") - 1


def _described(system: System, sample: Sample, rows: Integers, by_zone: Floats, bounds: Floats) -> ShortHours:
    """As if there were no stores."""
    counted = _counted(system, sample, rows)
    rows, by_zone, occasion = rows[counted], by_zone[counted], _occasions(sample, rows[counted])
    return ShortHours(
        year=sample.rows.year[occasion].astype(np.int64),
        day=sample.rows.day[occasion],
        weight=sample.weight(system)[occasion],
        outage=sample.rows.outage[sample.rows.record[rows]],
        by_zone=by_zone,
        bounds=bounds[counted],
        short_mw=by_zone[:, HELPED],
        own_stores_mw=np.zeros((len(rows), by_zone.shape[2])),
        stores_low=np.zeros((len(rows), len(system.areas)), bool),
    )


def _by_zone(system: System, by_store: Floats) -> Floats:
    by_zone = np.zeros((len(by_store), len(system.zones)))
    for store, zone in enumerate(system.stores.zone):
        by_zone[:, zone] += by_store[:, store]
    return by_zone


def _is_out(system: System, sample: Sample, rows: Integers) -> Flags:
    """(row, store)"""
    return are_out(sample.rows.outage[sample.rows.record[rows]], system.stores.outage_flag)


def _as_followed(system: System, sample: Sample, stores: Followed, rows: Integers) -> tuple[System, Sample]:
    """These rows, each as an hour of its own in which the shared stores are units of what they could then deliver."""
    given, supply, limits = sample.rows, system.supply, system.limits
    hour, occasion, each = given.hour[given.record[rows]], _occasions(sample, rows), np.arange(len(rows) + 1)
    counted_mw = np.where(_is_out(system, sample, rows), system.stores.left_when_out_mw, system.stores.power_mw)
    withheld_mw = _by_zone(system, (counted_mw - stores.offered_mw[rows]) * (system.stores.area == SHARED))
    apart = Rows(
        hour=each[:-1].astype(np.int32),
        outage=given.outage[given.record[rows]],
        record=each[:-1].astype(np.int32),
        first_row=each,
        year=given.year[occasion],
        level=given.level[occasion],
        day=given.day[occasion],
        ample=given.ample[occasion],
        first_occasion=each,
    )
    system = replace(
        system,
        calendar=system.calendar._replace(hour_day=system.calendar.hour_day[hour]),
        supply=supply._replace(
            base_mw=supply.base_mw[hour] - withheld_mw, load_mw=supply.load_mw[hour], peak_areas=supply.peak_areas[hour]
        ),
        limits=limits._replace(
            profiled_lower_mw=limits.profiled_lower_mw[hour], profiled_upper_mw=limits.profiled_upper_mw[hour]
        ),
    )
    return system, replace(sample, rows=apart)
