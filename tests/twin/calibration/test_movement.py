"""Joint opening, a step between panels and slip, from readings written out by hand."""

import numpy as np
import pytest
from pytest import approx

from tests.support import mockup_document
from twin.bridge import parse_bridge
from twin.checks.movement import movement_check
from twin.health.baselines import movement_baselines
from twin.health.evidence import Evidence
from twin.health.state import SensorHealth
from twin.sensing.record import Record
from twin.sensing.rollup import roll_up
from twin.sensing.samples import Samples
from twin.times import iso
from twin.units import DAY, HOUR, NANOSECONDS

FIRST_DAY = 13_500
AT_JOINT = {"type": "joint-gauge", "joint": "J2", "height": "38 in"}
GAUGES = {
    "joint-opening": AT_JOINT,
    "joint-movement": AT_JOINT | {"direction": "vertical"},
    "interface-slip": {"type": "slip-gauge", "line": "G1", "x": "2 ft"},
}


def hour(count):
    return FIRST_DAY * DAY + count * HOUR


def judged(kind, hourly_mm, health="ok", **keys):
    sensor = GAUGES[kind] | {"id": "S", "reading": "mm"} | keys
    bridge = parse_bridge(mockup_document() | {"sensors": [sensor]})
    gauge, values = bridge.sensor("S"), 1e-3 * np.array(hourly_mm, float)
    times = hour(np.arange(len(values))).astype(np.int64) * NANOSECONDS
    samples = Samples(times, values)[np.isfinite(values)]
    entries = {"S": roll_up(gauge, samples, samples)}
    record = Record.of(entries, FIRST_DAY, FIRST_DAY - (-len(values) // 24))
    closed, since = movement_baselines(Evidence(bridge, record))
    verdict = SensorHealth("S", "default", health)
    return movement_check(
        bridge, gauge, record, closed.get("S", 0.0), since.get("S", record.end), verdict
    )


def moved(mm):
    """Still for ten days and five hours, then moved."""
    return [0] * 245 + [mm] * 91


@pytest.mark.parametrize(
    ("kind", "location", "limit"),
    [("joint-opening", "J2", 0.1), ("joint-movement", "J2", 0.25), ("interface-slip", "S", 0.25)],
)
@pytest.mark.parametrize(("share", "status"), [(0.5, "ok"), (0.99, "warning"), (1.01, "critical")])
def test_each_movement_against_its_limit(kind, location, limit, share, status):
    result = judged(kind, moved(share * limit))
    assert (result.check, result.location, result.status) == (kind, location, status)
    assert (result.value, result.limit) == approx((share * limit, limit))
    assert result.low < result.value < result.high
    assert result.since == (None if status == "ok" else hour(245))


def test_a_step_or_a_slip_counts_either_way_but_closing_is_no_opening():
    statuses = {kind: judged(kind, moved(-0.3)).status for kind in GAUGES}
    assert statuses == dict.fromkeys(GAUGES, "critical") | {"joint-opening": "ok"}


def test_a_joint_that_opens_only_at_night_is_found_at_noon():
    night = [0.15] * 5 + [0] * 19
    result = judged("joint-opening", [0] * 240 + night * 3 + night[:12])
    assert (result.status, result.since) == ("critical", hour(240))


def test_opening_is_counted_from_where_creep_has_taken_the_gauge():
    result = judged("joint-opening", [-0.08] * 480 + [0.04] * 48)
    assert (result.status, result.value) == ("critical", approx(0.12))


def test_a_spike_alarms_only_while_it_is_the_latest_reading():
    assert judged("interface-slip", [0] * 250 + [1]).status == "critical"
    assert judged("interface-slip", [0] * 250 + [1, 0, 0]).status == "ok"


@pytest.mark.parametrize("health", ["stuck", "spiking", "out-of-range", "stepped"])
def test_a_gauge_known_to_be_faulty_raises_no_critical_alert_but_asks_for_a_look(health):
    result = judged("interface-slip", moved(0.4), health)
    assert (result.status, result.value) == ("unknown", None)
    assert "past the limit" in result.reason


@pytest.mark.parametrize("health", ["silent", "dead"])
def test_a_gauge_that_has_stopped_is_unknown_but_hides_no_alarm(health):
    assert judged("interface-slip", moved(0.1), health).status == "unknown"
    assert judged("interface-slip", moved(0.4), health).status == "critical"


def test_no_reading_is_unknown():
    result = judged("joint-movement", [np.nan] * 48)
    assert (result.status, result.value) == ("unknown", None)


def test_a_replaced_gauge_is_judged_by_its_own_readings():
    readings = [0.5] * 250 + [0] * 30
    assert judged("interface-slip", readings).status == "critical"
    assert judged("interface-slip", readings, changes=[{"at": iso(hour(250))}]).status == "ok"
