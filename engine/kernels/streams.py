"""Random numbers that depend only on a key and a position, and are the same on every machine."""

import math
from typing import Any

import numpy as np

from tiebenefits.engine.kernels.arrays import Floats
from tiebenefits.engine.kernels.jit import inlined, inner
from tiebenefits.engine.kernels.lanes import WIDTH, Lanes, as_lanes, as_words, counting, put

STEP = np.uint64(0x9E3779B97F4A7C15)
_FRACTION = np.uint64(2**52 - 1)
_ONE, _HALF_ROOT_TWO, _TWO_TO_52 = np.array([1.0, math.sqrt(0.5), 2.0**52]).view(np.uint64)
_LOG_TWO = math.log(2)


@inlined
def mix(bits: Any) -> Any:
    """The output function of SplitMix64 (Steele, Lea and Flood, 2014), for one word or for lanes of them."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def uniform(key: np.uint64, position: int) -> float:
    """Strictly between 0 and 1."""
    return (float(np.int64(mix(key + np.uint64(position) * STEP) >> np.uint64(12))) + 0.5) * 2.0**-52


@inlined
def _log(values: Lanes) -> Lanes:
    """To about 1e-15: split off a power of two, and sum the series of 2 atanh(s) for the rest, which is near 1."""
    shifted = as_words(values) + (_ONE - _HALF_ROOT_TWO)
    power = as_lanes(shifted >> np.uint64(52) | _TWO_TO_52) - (2.0**52 + 1023)
    rest = as_lanes((shifted & _FRACTION) + _HALF_ROOT_TWO)
    s = (rest - 1.0) / (rest + 1.0)
    s2 = s * s
    s4 = s2 * s2
    even = (((s4 * (2 / 17) + 2 / 13) * s4 + 2 / 9) * s4 + 2 / 5) * s4 + 2.0
    odd = ((s4 * (2 / 15) + 2 / 11) * s4 + 2 / 7) * s4 + 2 / 3
    return power * _LOG_TWO + s * (even + s2 * odd)


@inner
def fill_exponentials(target: Floats, key: np.uint64, first: int, count: int) -> None:
    """Minus the log of each `uniform`, from position `first`."""
    for place in range(0, count, WIDTH):
        fractions = mix(counting(first + place) * STEP + key) >> np.uint64(12) | _ONE
        put(target, place, _log(as_lanes(fractions) - (1.0 - 2.0**-53)) * -1.0)
