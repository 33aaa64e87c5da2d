"""The screen drops no hour that matters, and a sample survives what it is meant to."""

import os
from dataclasses import replace

import numpy as np
import pytest

from tests.engine.cases import rows
from tests.engine.random_systems import random_case
from tiebenefits.engine import evaluate
from tiebenefits.engine.pool import LocalPool
from tiebenefits.engine.reliability import tally, tally_afresh
from tiebenefits.engine.sample import draw
from tiebenefits.engine.study.sample_range import with_ties_closed
from tiebenefits.engine.system.build import build_system
from tiebenefits.tasks.runtime.store import digest
from tiebenefits.tasks.study.sample_files import decode_sample, encode_sample


def answers(system, sample, adjustment):
    critical = evaluate.critical_days(system, sample, adjustment)
    _, states = evaluate.state_loss_days(system, sample, adjustment, np.arange(2 ** len(system.ties)))
    return [states, tally(system, sample, adjustment).sums, *critical.values()]


@pytest.mark.parametrize("seed", range(30))
def test_a_tight_screen_gives_the_answers_of_one_that_keeps_every_hour(seed):
    system = build_system(random_case(seed, features=seed % 2 == 0, storage=seed % 3 > 0))
    adjustment = system.no_adjustment + 10 * (seed % 5)
    tight, everything = (draw(system, lowest, seed, range(15)) for lowest in (adjustment, adjustment - 1e5))
    assert len(tight.rows.record) < len(everything.rows.record) == 15 * 2 * len(system.hour_of_day)
    for one, other in zip(answers(system, tight, adjustment), answers(system, everything, adjustment), strict=True):
        np.testing.assert_allclose(one, other, atol=1e-5)
    with LocalPool(1) as pool:
        streamed = tally_afresh(pool, system, adjustment, seed, 15)
    np.testing.assert_allclose(streamed.sums, tally(system, everything, adjustment).sums, atol=1e-5)


@pytest.mark.parametrize("seed", range(30))
def test_a_narrowed_sample_gives_the_same_answers_at_any_higher_adjustment(seed):
    system = build_system(random_case(seed, features=seed % 2 == 0, storage=True, changing=seed % 4 == 0))
    lowest, states = system.no_adjustment + 10 * (seed % 5), np.arange(2 ** len(system.ties))
    whole = draw(system, lowest - 1e5, seed, range(15))
    with_ties, of_study = (evaluate.narrowed(system, whole, lowest, study_only=only) for only in (False, True))
    assert len(with_ties.rows.record) < len(whole.rows.record)

    def about_study(sample, adjustment):
        lost = evaluate.lost_in_states(system, sample, adjustment, states)
        return np.r_[sample.weight(system) @ lost, evaluate.critical_days(system, sample, adjustment)["critical_mw"]]

    for adjustment in (lowest, lowest + np.arange(len(lowest)) % 3 * 7):
        np.testing.assert_allclose(*(tally(system, one, adjustment).sums for one in (with_ties, whole)), atol=1e-5)
        np.testing.assert_allclose(about_study(of_study, adjustment), about_study(whole, adjustment), atol=1e-5)


@pytest.mark.parametrize("seed", range(int(os.environ.get("REFERENCE_SYSTEMS", "24"))))
def test_shortcuts_among_states_change_nothing(seed):
    """States that are solved one after another on a warm solver must agree with each followed hour by hour."""
    system = build_system(random_case(seed, storage=seed % 2 == 0))
    sample, states = draw(system, system.no_adjustment, seed, range(10)), np.arange(2 ** len(system.ties))
    together = evaluate.lost_in_states(system, sample, system.no_adjustment, states)
    for state in states:
        limits, kept = system.limits, system.limits.tie & ~state == 0
        cut = limits._replace(lower_mw=np.where(kept, limits.lower_mw, 0), upper_mw=np.where(kept, limits.upper_mw, 0))
        areas, _ = evaluate.shortfalls(replace(system, limits=cut), sample, system.no_adjustment)
        if system.peak_only:
            areas &= system.supply.peak_areas[sample.rows.hour[sample.rows.record]]
        lost = np.bitwise_or.reduceat(areas, sample.rows.first_row[:-1]) >> system.study & 1
        assert together[:, state].tolist() == lost.astype(bool).tolist()


@pytest.mark.parametrize("seed", range(24))
def test_a_sample_is_the_same_for_any_tie_limits_and_after_storing(seed):
    case = random_case(seed, features=True, storage=True)
    links = case["links"].copy()
    links.loc[links["tie"] != "", ["forward_mw", "reverse_mw"]] = 500.0
    assert digest(with_ties_closed(case)) == digest(with_ties_closed(case.with_tables(links=links)))
    system, changed = build_system(case), build_system(with_ties_closed(case))
    one, other = (draw(each, system.no_adjustment, seed, range(10)) for each in (system, changed))
    stored = decode_sample(system, range(10), encode_sample(one))
    for original, *same in zip(one.rows, other.rows, stored.rows, strict=True):
        assert all(
            np.array_equal(original, copy) and copy.dtype == original.dtype and copy.flags.writeable for copy in same
        )


def test_a_contract_over_a_tie_makes_that_ties_interfaces_part_of_the_samples_key():
    case = random_case(1)
    tie = case["links"].set_index("link").loc["A0-B0"]
    sale = rows("contract from_zone to_zone mw link", ("sale", tie["from_zone"], tie["to_zone"], 1, "A0-B0"))
    inner = case["links"].query("tie == ''")["link"].iloc[0]
    members = rows("interface link sign", ("I0", inner, 1), ("I0", "A0-B0", 1))
    before, after = (case.with_tables(contracts=sale, interface_links=members[:count]) for count in (1, 2))
    assert digest(with_ties_closed(before)) != digest(with_ties_closed(after))
