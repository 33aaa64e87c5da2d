"""Join zones from any number of files into one table of consecutive hours."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tiebenefits.schemas.checks.findings import Findings, listed
from tiebenefits.schemas.errors import InputError, Problem
from tiebenefits.schemas.settings import Settings
from tiebenefits.tasks.inputs.hours.clock import local_text
from tiebenefits.tasks.inputs.hours.series import Hours, is_blank_nightly, side_by_side, without_gaps
from tiebenefits.tasks.inputs.values.dates import HOUR


def _one_series(zone: str, parts: Sequence[Hours], settings: Settings, findings: Findings) -> Hours:
    """Files may overlap, as long as they agree."""
    utc, values = np.concatenate([part.utc for part in parts]), np.concatenate([part.values[0] for part in parts])
    given = np.flatnonzero(~np.isnan(values))
    if not len(given):
        raise InputError(Problem(f"has no values for {zone!r}. Leave it out with --zone.", parts[0].source))
    given = given[np.argsort(utc[given], kind="stable")]
    times, values = utc[given], values[given]
    for hour in times[1:][(np.diff(times) == 0) & (np.abs(np.diff(values)) > 1e-6)][:1]:
        claims = listed(f"{mw:g} in {part.source}" for part in parts for mw in part.values[0, part.utc == hour])
        when = local_text(hour, settings.timezone)
        message = f"{zone!r} has different values for the hour beginning {when}: {claims}."
        raise InputError(f"{message} Import only one of them, or give --name-by-file if each file is a zone.")
    # Blanks at either end are no part of the span, unless they stand for zeros.
    are_zeros = settings.reading.fill_zeros or is_blank_nightly(times, utc.min(), utc.max() + HOUR)
    hours = np.unique(utc) if are_zeros else times[np.diff(times, prepend=-np.inf) > 0]
    if blank := np.count_nonzero((utc < hours[0]) | (utc > hours[-1])):
        findings.warn(Problem(f"{zone!r} is blank for {blank:,} of the first or last hours, which are left out."))
    column = np.full((1, len(hours)), np.nan)
    column[0, np.searchsorted(hours, times)] = values
    return Hours(parts[0].source if len(parts) == 1 else "", hours, np.zeros_like(hours), [zone], column)


def joined(pieces: dict[str, list[Hours]], settings: Settings, findings: Findings) -> pd.DataFrame:
    """`pieces` holds each zone's one column from each file."""
    timezone = settings.timezone
    series = [_one_series(zone, parts, settings, findings) for zone, parts in pieces.items()]
    spans: dict[tuple[int, int], list[str]] = {}
    for hours in series:
        spans.setdefault((int(hours.utc[0]), int(hours.utc[-1])), []).extend(hours.names)
    first, last = max(span[0] for span in spans), min(span[1] for span in spans)
    covered = "; ".join(
        f"{listed(zones, 3)} from {local_text(start, timezone)} to {local_text(end, timezone)}"
        for (start, end), zones in spans.items()
    )
    if first > last or any((start - first) % HOUR for start, _ in spans):
        raise InputError(f"The zones have no hour in common: {covered}. If a zone changed its name, use --rename.")
    if len(spans) > 1:
        kept = f"{local_text(first, timezone)} to {local_text(last, timezone)}"
        findings.warn(Problem(f"Only the hours that every zone has are kept, {kept}. The files cover {covered}."))
    sources = {hours.source for hours in series}
    table = replace(side_by_side(series), source=sources.pop() if len(sources) == 1 else "")
    return without_gaps(table, {"": (first, last + HOUR)}, settings, findings).frame()
