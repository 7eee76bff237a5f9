"""Calibration of gauges that wander as real ones do."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

from benchmarks.offline import Offline
from benchmarks.population import bridge_document
from connectors.simulator.faults import GaugeFault
from connectors.simulator.feed import Feed, first_reading
from connectors.simulator.scenarios import Scenario
from twin.bridge import parse_bridge
from twin.calibration.outlook import look_ahead
from twin.calibration.wandering import USUAL, SharedWander, Wandering
from twin.normal.wander import Wander
from twin.units import DAY, MICROSTRAIN

SEED = 3000
EDGES = DAY * np.array([0, 1, 2, 5, 19, 33, 60.0])
TIMES, WIDTHS = (EDGES[:-1] + EDGES[1:]) / 2, np.diff(EDGES)


@pytest.mark.parametrize("days", [0.5, 30])
def test_the_covariance_of_bins_is_that_of_a_fine_grid_averaged(days):
    fine = np.arange(0.0125, 60, 0.025) * DAY
    means = np.equal.outer(np.arange(len(TIMES)), np.searchsorted(EDGES, fine) - 1) * 1.0
    means /= means.sum(axis=1, keepdims=True)
    expected = means @ np.exp(-abs(fine[:, None] - fine) / (days * DAY)) @ means.T
    found = Wandering(1.0, days * DAY, 0.0, 0.0).own_covariance(TIMES, WIDTHS)
    assert found == approx(expected, abs=1e-3)


def test_sharing_moves_variance_between_wires_and_neither_adds_nor_loses_any():
    wire, apart = Wandering(1.0, 9 * DAY, 0.7, 1.0), Wandering(1.0, 9 * DAY, 0.0, 1.0)
    modes = SharedWander(EDGES, [wire]).on(wire, TIMES)
    total = wire.own_covariance(TIMES, WIDTHS) + modes @ modes.T
    assert total == approx(apart.own_covariance(TIMES, WIDTHS), abs=0.01)


def test_a_few_calm_days_do_not_make_a_wire_trusted():
    calm = Wander(0.1 * MICROSTRAIN, DAY, 0.0, np.zeros(6))
    assert Wandering.learnt(None, 5) == USUAL
    assert Wandering.learnt(calm, 15).deviation > 0.8 * USUAL.deviation
    assert Wandering.learnt(calm, 3650).deviation < 0.2 * USUAL.deviation


@cache
def reviewed(quiet=False, faults=()):
    bridge = parse_bridge(bridge_document(SEED))
    start = first_reading(bridge) // DAY * DAY
    spoilt = tuple(
        GaugeFault(name, "dead", start + 100 * DAY, until=start + 200 * DAY) for name in faults
    )
    offline = Offline(
        Feed(bridge, SEED, Scenario(faults=spoilt), quiet=quiet), start, start + 365 * DAY
    )
    return offline, offline.review(start + 365 * DAY)


def interval(offline, review):
    return look_ahead(offline.bridge, review.calibration).joints[1].at(review.end)[1:]


def test_real_wander_widens_the_interval_which_holds_the_truth_and_raises_nothing():
    offline, review = reviewed()
    low, high = interval(offline, review)
    assert low < offline.true_precompression([review.end])[0, 1] < high
    assert high - low > np.ptp(interval(*reviewed(quiet=True)))
    assert not review.findings.faults and not review.findings.changes
    assert review.calibration.doubt is None


def test_a_thermometer_that_lost_a_quarter_of_its_readings_still_serves_its_wire():
    whole, gapped = (
        {(each.property, each.of): each for each in review.calibration.estimates}
        for _, review in (reviewed(), reviewed(faults=("TM_D", "TE_D")))
    )
    before, after = (found["thermal expansion", "panels"] for found in (whole, gapped))
    assert after.determined
    assert before.low < after.value < before.high
