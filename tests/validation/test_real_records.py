"""Three of the real records, as the benchmark takes them all."""

import pytest

from benchmarks import real_bridges, real_detection
from benchmarks.real_records import is_named, monitored
from tests.support import shared_file
from twin.monitoring.replay import Memory, Replay
from twin.units import DAY, MICROSTRAIN


@pytest.fixture(autouse=True)
def records():
    shared_file("records")


@pytest.mark.parametrize("name", ["ms", "3r", "beast"])
def test_a_healthy_record_raises_no_structural_alert_and_its_faults_are_named(name):
    outcome = monitored(next(each for each in real_bridges.real_bridges() if each.id == name))
    assert outcome.alerts("structure") == []
    known = [fault for fault in real_bridges.KNOWN_FAULTS if name in fault.records]
    assert known
    assert [fault.what for fault in known if not is_named(fault, outcome)] == []


def test_a_step_added_to_a_real_record_is_found_within_five_days():
    bridge, series = real_detection.imported(real_bridges.nansha("xlh"))
    healthy = Replay(bridge, Memory(series))
    gauges = [sensor for sensor in bridge.sensors if sensor.type == "vibrating-wire"]
    for at in real_detection.dates(healthy, gauges, 5):
        moved = real_detection.with_movement(healthy, series, gauges, at, 50 * MICROSTRAIN)
        assert real_detection.is_found(moved, at + 5 * DAY)
        assert not real_detection.is_found(healthy, at + 5 * DAY)
