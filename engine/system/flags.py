"""Flags: the bits of an outage row that say which links, stores and watched units are out."""

import numpy as np

from tiebenefits.engine.kernels.arrays import FLAGS_IN_A_COLUMN, Flags, Integers


def first_flag(zones: int) -> int:
    """Flags are numbered as if the zones' columns held them too."""
    return zones * FLAGS_IN_A_COLUMN


def column_and_bit(flag: Integers) -> tuple[Integers, Integers]:
    column, place = np.divmod(np.asarray(flag, np.int64), FLAGS_IN_A_COLUMN)
    return column, 1 << place


def are_out(outage: Integers, flag: Integers) -> Flags:
    """(row, flag). A flag of -1 is for what cannot fail."""
    column, bit = column_and_bit(flag)
    return (flag >= 0) & (outage[:, column] & bit != 0)
