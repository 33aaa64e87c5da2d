"""A chunk of the sample as Parquet. This runs on the workers, which share no folder with the store."""

import numpy as np
import pandas as pd

from tiebenefits.engine.kernels.screen import Records
from tiebenefits.engine.sample import LEVEL_BITS, Sample
from tiebenefits.engine.system.model import System
from tiebenefits.schemas.artifacts.sample import HOURS_AT_RISK
from tiebenefits.tasks.runtime.store import decode_table, encode_table

_ROWS_IN_CACHE = 2048  # Turning rows into columns is several times as fast in pieces.


def encode_if_within(sample: Sample, most_bytes: float) -> bytes | None:
    """None if all the years up to its last would, at its rate, take more memory than this."""
    return encode_sample(sample) if sample.bytes / len(sample.years) * sample.years.stop <= most_bytes else None


def encode_sample(sample: Sample) -> bytes:
    *scalars, outage = sample.records
    by_column = np.empty_like(outage, order="F")
    for first in range(0, len(outage), _ROWS_IN_CACHE):
        by_column[first : first + _ROWS_IN_CACHE] = outage[first : first + _ROWS_IN_CACHE]
    outages = pd.DataFrame(by_column, copy=False).add_prefix("outage_")
    others = pd.DataFrame(dict(zip(Records._fields, scalars, strict=False))).astype(dict.fromkeys(LEVEL_BITS, np.int64))
    return encode_table(outages.assign(**others), HOURS_AT_RISK)


def decode_sample(system: System, years: range, content: bytes) -> Sample:
    table = decode_table(content)
    scalars = (np.array(table.pop(name)) for name in Records._fields[:-1])
    return Sample.of(system, years, Records(*scalars, np.array(table, order="C")))  # type: ignore[call-arg]
