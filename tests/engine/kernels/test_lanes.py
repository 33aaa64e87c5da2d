"""Compiled lanes do what their NumPy bodies say, and the streams are the published ones."""

import numba
import numpy as np
import pytest

from tiebenefits.engine.kernels import lanes
from tiebenefits.engine.kernels.streams import STEP, fill_exponentials, mix, uniform


def everything(table, whole, places, out):
    one, other = lanes.load(table, (1, 2, 3)), lanes.load_across(table, (1, 2, 3))
    lanes.put(out, (0, 0), (one + other) * 3.0 - other / one)
    lanes.put(out, (1, 0), lanes.where(one < other, lanes.lesser(one, 0.0), lanes.greater(lanes.magnitude(one), other)))
    lanes.put(out, (2, 0), lanes.load_first(whole, 8, 3) + lanes.load_first(whole, 8, -2) + lanes.load(whole, 1))
    lanes.put(out, (3, 0), lanes.where(lanes.is_lane(5), lanes.filled(2.0), lanes.gather(table[0, 0], places, 1)))
    lanes.put(out, (4, 0), lanes.as_lanes(lanes.as_words(one) ^ lanes.counting(9)))
    return lanes.total(one), lanes.largest(one), lanes.smallest(one), lanes.bits(one > other), lanes.lowest_bit(40)


def test_compiled_lanes_agree_with_numpy_to_the_last_bit():
    random, compiled = np.random.default_rng(1), numba.njit(everything)
    for _ in range(20):
        given = random.normal(size=(2, 11, 13)), *(random.integers(13, size=11, dtype=kind) for kind in ("i4", "u4"))
        plain, fast = np.zeros((2, 5, 8))
        assert compiled(*given, fast) == everything(*given, plain)
        assert fast.tolist() == plain.tolist()


def test_the_mixer_gives_the_published_outputs_of_splitmix64():
    outputs = mix(np.uint64(1234567) + np.arange(1, 4, dtype=np.uint64) * STEP)
    assert outputs.tolist() == [6457827717110365317, 3203168211198807973, 9817491932198370423]


def test_exponentials_are_the_logs_of_the_uniforms():
    @numba.njit
    def draw(key, exponentials, uniforms):
        fill_exponentials(exponentials, key, 5, len(exponentials))
        for place in range(len(uniforms)):
            uniforms[place] = uniform(key, 5 + place)

    exponentials, uniforms = np.zeros((2, 80_000))
    draw(np.uint64(2**63 + 7), exponentials, uniforms)
    assert exponentials == pytest.approx(-np.log(uniforms), rel=1e-14, abs=0)
