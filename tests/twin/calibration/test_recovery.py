"""What a review recovers of a simulated bridge, whose true properties are known."""

from copy import deepcopy
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from benchmarks.offline import Offline
from benchmarks.population import bridge_document
from connectors.simulator.feed import Feed, first_reading
from twin.bridge import parse_bridge
from twin.calibration.outlook import look_ahead
from twin.calibration.probes import Probe, ProbedModel
from twin.times import iso
from twin.units import DAY, MICROSTRAIN

SEED = 3000  # a prestressed span
LATE = 5 * 365
WIRES = [f"{section}_{level}" for section in "EM" for level in "BTD"]

document = cache(lambda: bridge_document(SEED))


def bridge(*, keep=None, jacking_force=None, **keys_by_sensor):
    edited = deepcopy(document())
    sensors = (s for s in edited["sensors"] if keep is None or s["id"] in keep)
    edited["sensors"] = [s | keys_by_sensor.get(s["id"], {}) for s in sensors]
    if jacking_force:
        edited["deck"]["tendons"][0]["jacking_force"] = jacking_force
    return parse_bridge(edited)


def day(count):
    return (first_reading(bridge()) // DAY + count) * DAY


def monitored(on, first, last):
    return Offline(Feed(on, SEED, quiet=True), day(first), day(last))


def true(offline, sensor, instants):
    truth = offline.feed.truth
    probe = Probe.of(truth.bridge, truth.bridge.sensor(sensor))
    curves = ProbedModel(truth.bridge, [probe]).curves(max(instants), truth.ensemble)
    return curves[sensor].at(instants)[0]


def estimates(review):
    return {(each.property, each.of): each for each in review.calibration.estimates}


@cache
def from_the_start():
    offline = monitored(bridge(), 0, 365)
    return offline, offline.review(day(365))


@cache
def years_late():
    offline = monitored(bridge(), LATE, LATE + 365)
    return offline, offline.review(day(LATE + 365))


@pytest.mark.parametrize("concrete", ["girder", "panels"])
def test_thermal_expansion_is_recovered(concrete):
    stated = document()["concrete"][concrete] | {"thermal_expansion": "7.5e-6 / degC"}
    offline, _ = from_the_start()
    wrong = parse_bridge(document() | {"concrete": document()["concrete"] | {concrete: stated}})
    feed = SimpleNamespace(bridge=wrong, batches=offline.feed.batches)
    found = estimates(Offline(feed, day(40), day(160)).review(day(160)))
    estimate = found["thermal expansion", concrete]
    truth = offline.feed.truth.bridge.concrete[concrete].thermal_expansion
    assert estimate.determined
    assert 7.5e-6 < estimate.low < truth < estimate.high


def test_what_the_gauges_cannot_see_is_named_undetermined():
    early, late = (estimates(review) for _, review in (from_the_start(), years_late()))
    assert early["modulus", "girder"].determined
    assert early["modulus", "panels"].determined
    assert not early["creep", "grout"].determined  # the haunch has no gauge
    assert not early["thermal expansion", "grout"].determined
    assert not late["modulus", "girder"].determined  # no load step was seen


def test_a_late_start_follows_the_change_since_and_not_the_zero():
    offline, review = years_late()
    assert review.calibration.doubt is None
    assert not review.findings.faults
    ends = [day(LATE), day(LATE + 365)]
    for name in WIRES:
        change = np.diff(review.expected[name].at(ends))
        # Three standard deviations of a simulated gauge's wander.
        assert change == approx(np.diff(true(offline, name, ends)), abs=7.5 * MICROSTRAIN)


def test_a_late_start_gives_the_same_twin_whatever_the_zeros():
    offline, review = years_late()
    shifted = deepcopy(offline)
    for name, offset in zip(WIRES, (500, -300, 80, -700, 0, 250), strict=True):
        for field in ("hourly", "low", "high", "last_value"):
            shifted.entries[name][field] += offset * MICROSTRAIN
    point = shifted.review(day(LATE + 365)).calibration.point
    assert point == approx(review.calibration.point, abs=0.01)


def test_a_late_start_widens_the_interval_which_still_holds_the_truth():
    now, widths = day(LATE + 365), []
    for offline, review in (from_the_start(), years_late()):
        _, low, high = look_ahead(offline.bridge, review.calibration).joints[1].at(now)
        assert low < offline.true_precompression([now])[0, 1] < high
        widths.append(high - low)
    assert widths[1] > widths[0]


def test_a_tendon_stressed_below_its_file_is_found_from_its_load_cell_and_is_no_alarm():
    offline = monitored(bridge(keep=["CELL"], jacking_force="40.5 kip"), 0, 120)
    offline.bridge = bridge(keep=["CELL"])  # at 44 kip
    review, now = offline.review(day(120)), [day(119)]
    level = review.cell_baselines["CELL"].scale * review.expected["CELL"].at(now)
    assert level == approx(true(offline, "CELL", now), rel=0.03)  # the cell's gain scatters by 1%
    # One strand is weak evidence for the tendon, so the estimate goes only part of the way.
    true_factor = 40.5 / 44 * offline.feed.truth.ensemble.get("prestress", "T1")[0]
    assert true_factor < estimates(review)["prestress", "T1"].value < 0.98
    assert [check.status for check in offline.measure(review, day(120)).checks] == ["ok"]


def test_a_load_cell_zeroed_under_load_takes_its_level_from_the_model():
    offline = monitored(bridge(keep=["CELL"], CELL={"zero": iso(day(60))}), 60, 180)
    review = offline.review(day(180))
    baseline = review.cell_baselines["CELL"]
    assert baseline.offset == approx(true(offline, "CELL", [day(60)])[0], rel=0.06)
    assert baseline.scale == approx(1, abs=0.01)
    assert not estimates(review)["prestress", "T1"].determined
