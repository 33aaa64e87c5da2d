"""The search that requirements, capacity value and megawatt impact share."""

import pytest

from tiebenefits.engine.crossing import bracket, narrow


@pytest.mark.parametrize(
    ("start", "points", "span"),
    [(0, [0, 1, 3, 7, 15], (7, 15)), (20, [20, 19, 17, 13, 5], (5, 13)), (99, [25, 24, 22, 18, 10], (10, 18))],
)
def test_steps_grow_towards_the_crossing_from_either_side(start, points, span):
    tried = {}
    assert bracket(lambda point: tried.setdefault(point, point < 12), start, 1, 2, (0, 25)) == span
    assert list(tried) == points


@pytest.mark.parametrize(("crossing", "span"), [(-1, (0, 0)), (26, (25, 25)), (25, (23, 25)), (0.5, (0, 1))])
def test_the_bracket_closes_on_a_bound_only_if_the_crossing_is_beyond_it(crossing, span):
    assert bracket(lambda point: point < crossing, 8, 1, 2, (0, 25)) == span


def test_narrowing_keeps_the_crossing_inside():
    low, high = narrow(lambda mw: mw * mw < 2, (0.0, 100.0), 0.001)
    assert low < 2**0.5 < high <= low + 0.001
    for least in range(-6, 9):
        assert narrow(lambda count, least=least: count < least, (-7, 8), 1) == (least - 1, least)
