"""The workers' job: a chunk of years as the distinct marks of its short hours, and what neighbours could deliver."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tiebenefits.engine.kernels.arrays import Flags, Floats
from tiebenefits.engine.kernels.screen import Records
from tiebenefits.engine.limited_by.deliverable import deliverable_mw, neighbours
from tiebenefits.engine.limited_by.marks import Marks, cut_marks, distinct
from tiebenefits.engine.limited_by.short_hours import follow_stores, short_alone, still_short
from tiebenefits.engine.sample import Sample
from tiebenefits.engine.system.model import System

_MOST_VALUES = 2**22  # rows times zones, limits and stores, to bound memory where most rows are short


@dataclass(frozen=True)
class Hours:
    marks: Marks  # (line, place), each line once
    line_weight: Floats  # expected hours, summed over the years; zero if it only shows which interfaces bind
    deliverable_mw: Floats  # (hour, neighbour)
    hour_weight: Floats

    @staticmethod
    def joined(parts: Sequence["Hours"]) -> "Hours":
        marks, weight, *curves = map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True))
        return Hours(*distinct(marks, weight), *curves)


def _pieces(system: System, sample: Sample) -> Iterator[Sample]:
    values = len(sample.rows.record) * (len(system.zones) + len(system.limits.tie) + len(system.stores.zone))
    count = min(-(-values // _MOST_VALUES), len(sample.years))
    if count <= 1:
        yield sample
        return
    for years in np.array_split(sample.years, count):
        span = range(years[0], years[-1] + 1)
        first, stop = np.searchsorted(sample.records.year, (span.start, span.stop))
        yield Sample.of(system, span, Records(*(values[first:stop] for values in sample.records)))


def examine_hours(system: System, sample: Sample, adjustment: Floats, planned_out: Flags, curve_years: int) -> Hours:
    """`planned_out` is by day and link. The years before `curve_years` serve the duration curves."""
    parts, no_curves = [], (np.zeros((0, len(neighbours(system)))), np.zeros(0))
    for piece in _pieces(system, sample):
        stores = follow_stores(system, piece, adjustment)
        hours = still_short(system, piece, adjustment, stores)
        parts.append(Hours(*distinct(cut_marks(system, hours, planned_out), hours.weight), *no_curves))
        if piece.years.start < curve_years:
            hours = short_alone(system, piece, adjustment, stores, curve_years)
            found_mw, marks = deliverable_mw(system, hours)
            parts.append(Hours(*distinct(marks, np.zeros(len(marks))), found_mw, hours.weight))
    return Hours.joined(parts)
