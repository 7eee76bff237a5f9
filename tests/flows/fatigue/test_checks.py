from dataclasses import replace

import numpy as np
import pytest

from connectors.batch import Batch
from flows.monitor.fatigue import fatigue_checks, gauge_health, update_counts
from tests.flows.fatigue.support import (
    DAY,
    GAUGE,
    HOUR,
    START,
    add,
    at_gauge,
    bridge_with,
    burst,
    checks,
    truck,
)
from tests.support import mockup_document
from twin.bridge import parse_bridge
from twin.bridge.cracks import Crack
from twin.errors import InputError
from twin.units import FOOT, INCH, KSI, MPA, YEAR

BRIDGE = bridge_with()
# Area (in²), height (in) and modulus (ksi): girder, haunch and deck at 28 days, then the steel
# net of concrete. The lowest strand is at 2 in and the gauge on the soffit.
PARTS = [(369, 15.83, 5100), (24, 37, 3610), (576, 42, 5360)]
PARTS += [(1.836, 8, 23400), (2.48, 19, 23900), (3.6, 42, 23640), (0.918, 42, 28500)]
AXIS = sum(a * y * e for a, y, e in PARTS) / sum(a * e for a, _, e in PARTS)
MPA_PER_MICROSTRAIN = 28500 * KSI / MPA * 1e-6 * (AXIS - 2) / AXIS
GOVERNING = ("governing-strand-stress-range", "G1")


def crack_at(feet, found, line="G1"):
    return Crack.model_construct(line=line, x=feet * FOOT, found=START + found)


def health(store, at):
    update_counts(store, BRIDGE)
    with store.read() as connection:
        return gauge_health(connection, BRIDGE, GAUGE, START + at)


def test_the_range_follows_plane_sections(store):
    add(store, BRIDGE, burst(0, truck(60, level=400)), burst(HOUR, truck(100, level=-300)))
    result = at_gauge(store, BRIDGE, 2 * HOUR)
    assert result.value == pytest.approx(100 * MPA_PER_MICROSTRAIN, rel=0.005)
    assert result.low < result.value < result.high < 1.1 * result.value
    assert (result.status, result.unit, result.basis) == ("ok", "MPa", "measured")
    assert result.limit == pytest.approx(68.95, abs=0.01)


@pytest.mark.parametrize(
    ("share", "status", "settled"),
    [(0.85, "ok", True), (0.93, "ok", False), (0.98, "warning", False), (1.02, "critical", True)],
)
def test_near_the_limit(store, share, status, settled):
    add(store, BRIDGE, burst(0, truck(share * 68.95 / MPA_PER_MICROSTRAIN)))
    result = at_gauge(store, BRIDGE, HOUR)
    assert (result.status, result.settled) == (status, settled)


def test_the_window_holds_nothing_later_and_nothing_earlier(store):
    heavy = [burst(600, truck(400)), burst(1200, truck(450))]
    add(store, BRIDGE, *heavy, *(burst(at, truck(100)) for at in (0, 1800, 30 * DAY)))
    for at, strain, since in [
        (599, 100, None),
        (700, 400, 601.5),
        (30 * DAY + 500, 450, 601.5),
        (30 * DAY + 700, 450, 1201.5),
        (30 * DAY + 1300, 100, None),
    ]:
        result = at_gauge(store, BRIDGE, at)
        assert result.value == pytest.approx(strain * MPA_PER_MICROSTRAIN, rel=0.005)
        assert result.since == (since and START + since)
    assert at_gauge(store, BRIDGE, -1).value is None


def test_a_load_test_is_left_out(store):
    add(store, BRIDGE, burst(0, truck(100)), burst(100, truck(600)))
    assert at_gauge(store, BRIDGE, HOUR).status == "critical"
    assert at_gauge(store, BRIDGE, HOUR, [(50, 200)]).status == "ok"


@pytest.mark.parametrize("step", [HOUR, 60, 1])
def test_slow_readings_are_no_evidence(store, step):
    stamps = (START + np.arange(200) * step) * 10**9
    add(store, BRIDGE, Batch(stamps, "utc", {GAUGE: 300 * np.sin(np.arange(200) / 4)}))
    results = checks(store, BRIDGE, 200 * step)
    assert {(r.status, r.value) for r in results.values()} == {("unknown", None)}
    assert "5 Hz" in results["strand-stress-range", GAUGE].reason


def test_old_evidence_is_unknown_though_slow_readings_go_on(store):
    stamps = (START + np.arange(1, 100) * HOUR) * 10**9
    add(store, BRIDGE, burst(0, truck(100)), Batch(stamps, "utc", {GAUGE: np.arange(99.0)}))
    results = checks(store, BRIDGE, 4 * DAY)
    assert {result.status for result in results.values()} == {"unknown"}
    assert "no traffic since 2006-12-31 19:00" in results["strand-stress-range", GAUGE].reason


def test_counts_of_another_bridge_file_are_not_used(store):
    add(store, BRIDGE, burst(0, truck(100)))
    update_counts(store, BRIDGE)
    with store.read() as connection:
        results = fatigue_checks(connection, bridge_with(soffit={"channel": "x"}), START + 9)
    assert {(result.status, result.value) for result in results} == {("unknown", None)}


def test_strands_without_a_gauge_are_unknown_and_nothing_else_applies(store):
    document = mockup_document()
    del document["sensors"][-1]
    results = checks(store, parse_bridge(document), 0)
    assert {key: r.status for key, r in results.items()} == {
        ("strand-stress-range", "G1"): "unknown"
    }


def test_a_gauge_on_the_neutral_axis_cannot_tell(store):
    bridge = bridge_with(soffit={"height": "31 in"})
    add(store, bridge, burst(0, truck(20)))
    results = checks(store, bridge, 9)
    assert {(r.status, r.value) for r in results.values()} == {("unknown", None)}


def test_a_gauge_on_a_bearing_is_not_carried_along_the_line(store):
    bridge = bridge_with(soffit={"x": "0 ft"})
    add(store, bridge, burst(0, truck(20)))
    result = checks(store, bridge, 9, cracks=[crack_at(1, 0)])[GOVERNING]
    assert (result.status, result.value) == ("unknown", None)


def test_readings_that_contradict_the_file_are_unknown_until_it_is_mended(store):
    add(store, BRIDGE, replace(burst(0, truck(100)), units={GAUGE: "microstrain"}))
    result = at_gauge(store, bridge_with(soffit={"reading": "strain"}), 9)
    assert (result.status, result.value) == ("unknown", None)
    assert "cannot be read" in result.reason
    assert at_gauge(store, BRIDGE, 9).status == "ok"


@pytest.mark.parametrize("kind", ["steel", "post-tensioned"])
def test_girders_without_strands(store, kind):
    girder = {"lines": ["G1", "G2"], "spacing": "8 ft"}
    if kind == "steel":
        flange = {"width": "12 in", "thickness": "1 in"}
        plates = {"bottom": flange, "top": flange, "web": {"depth": "34 in", "thickness": "0.5 in"}}
        girder |= {"material": "steel", "erected": "2006-01-01", "plates": plates}
    else:
        tendon = {"id": "P", "count": 12, "area": "0.153 in^2", "height": "8 in"}
        tendon |= {"jacking_force": "30 kip", "stressed": "2006-01-01", "grouted": "2006-01-02"}
        girder |= {"shape": "AASHTO-II", "concrete": "girder", "released": "2006-01-01"}
        girder |= {"tendons": [tendon]}
    bridge = bridge_with(girder=girder)
    add(store, bridge, burst(0, truck(100)), burst(2 * DAY, truck(100)), burst(DAY, truck(100)))
    results = checks(store, bridge, 2 * DAY + 9)
    assert {result.status for result in results.values()} == {"ok"}
    if kind == "steel":
        assert {check for check, _ in results} == {"tendon-stress-range"}
    else:
        expected = 100 * MPA_PER_MICROSTRAIN * (AXIS - 8) / (AXIS - 2)
        assert results["strand-stress-range", GAUGE].value == pytest.approx(expected, rel=0.01)
        assert "ducts" in results["fatigue-damage", "G1"].reason


class TestGaugeFaults:
    def test_spikes_are_left_out_and_named(self, store):
        values = truck(100)
        values[[0, 40, 150, 220, 221]] += [900, -700, 5e4, 600, 640]
        add(store, BRIDGE, burst(0, values))
        result = at_gauge(store, BRIDGE, 9)
        assert result.value == pytest.approx(100 * MPA_PER_MICROSTRAIN, rel=0.005)
        assert (health(store, 9).health, health(store, 9).since) == ("spiking", START)
        add(store, BRIDGE, burst(2 * DAY, truck(100)))
        assert health(store, 3 * DAY).health == "ok"

    @pytest.mark.parametrize("level", [9999, 3e4, 1e30])
    def test_saturation_is_no_truck(self, store, level):
        values = truck(100)
        values[120:] = level
        add(store, BRIDGE, burst(0, truck(100)), burst(60, values))
        result = at_gauge(store, BRIDGE, 99)
        assert (result.status, health(store, 99).health) == ("unknown", "out-of-range")
        assert result.value == pytest.approx(100 * MPA_PER_MICROSTRAIN, rel=0.005)

    def test_a_stuck_gauge_is_no_evidence(self, store):
        add(store, BRIDGE, burst(0, truck(100)))
        add(store, BRIDGE, *(burst(n * HOUR, [37] * 300) for n in range(1, 9)))
        assert at_gauge(store, BRIDGE, 9 * HOUR).status == "unknown"
        stuck = health(store, 9 * HOUR)
        assert (stuck.health, stuck.since) == ("stuck", pytest.approx(START + 2, abs=0.1))

    def test_noise_alone_is_no_evidence(self, store):
        add(store, BRIDGE, burst(0, np.random.default_rng(0).normal(0, 2, 50_000)))
        result = at_gauge(store, BRIDGE, HOUR)
        assert (result.status, result.value) == ("unknown", None)

    def test_only_a_strain_gauge_has_counts(self, store):
        with store.read() as connection, pytest.raises(InputError, match="load-cell"):
            gauge_health(connection, BRIDGE, "LC_B", START)


def fatigue_truck_moment(x):
    """On the 39 ft span: one 32 kip axle at x, the 8 kip 14 ft nearer the middle."""
    near = min(x, 39 - x)
    return (32 * (39 - near) + 8 * (39 - near - 14)) * near / 39


class TestCarried:
    def test_the_governing_section_and_the_joints_follow_statics(self, store):
        add(store, BRIDGE, burst(0, truck(100)))
        results = checks(store, BRIDGE, 9)
        per_moment = 100 * MPA_PER_MICROSTRAIN / fatigue_truck_moment(13.33)
        greatest = max(map(fatigue_truck_moment, np.linspace(0, 39, 400)))
        assert results[GOVERNING].value == pytest.approx(greatest * per_moment, rel=0.01)
        for joint, x in (("J2", 15.5), ("J3", 23.5)):
            expected = fatigue_truck_moment(x) * per_moment * (42 - AXIS) / (AXIS - 2)
            assert results["tendon-stress-range", joint].value == pytest.approx(expected, rel=0.03)

    def test_a_crack_counts_from_when_it_is_found_and_only_when_it_opens(self, store):
        bridge = bridge_with(limits={"strand_stress_range": "18 ksi"})
        add(store, bridge, burst(0, truck(100)), burst(DAY, truck(200)))
        cracks = [crack_at(19.5, HOUR)]
        intact, shut = (checks(store, bridge, at, cracks=cracks)[GOVERNING] for at in (9, HOUR))
        assert (intact.limit, shut.limit) == pytest.approx((18 * KSI / MPA, 16.2 * KSI / MPA))
        assert shut.value == pytest.approx(intact.value, rel=0.02)
        whole, opened = (checks(store, bridge, DAY + 9, cracks=c)[GOVERNING] for c in ((), cracks))
        assert opened.high > opened.value > 1.3 * whole.value
        assert "found cracked" in opened.reason

    def test_cracking_never_raises_the_limit(self, store):
        add(store, BRIDGE, burst(0, truck(100)))
        result = checks(store, BRIDGE, 9, cracks=[crack_at(17.55, 0)])[GOVERNING]
        assert result.limit == pytest.approx(10 * KSI / MPA)

    def test_a_load_past_the_modulus_of_rupture_is_remembered(self, store):
        add(store, BRIDGE, burst(0, truck(450)), burst(400 * DAY, truck(200)))
        result = checks(store, BRIDGE, 400 * DAY + 9)[GOVERNING]
        assert (result.status, result.value < result.limit < result.high) == ("warning", True)
        assert "a load on 2006-12-31 may have cracked it" in result.reason

    def test_a_load_past_its_strength_is_critical(self, store):
        add(store, BRIDGE, burst(0, truck(5000)), burst(DAY + 9, truck(100)))
        assert checks(store, BRIDGE, 2 * DAY)[GOVERNING].status == "critical"

    def test_a_crack_on_a_line_without_a_gauge_is_unknown(self, store):
        add(store, BRIDGE, burst(0, truck(100)))
        results = checks(store, BRIDGE, 9, cracks=[crack_at(19.5, 0, "G2")])
        assert results[GOVERNING[0], "G2"].status == "unknown"

    def test_a_gauge_beside_an_opening_crack_is_not_trusted(self, store):
        add(store, BRIDGE, burst(0, truck(100)), burst(HOUR, truck(260)))
        cracks = [crack_at(14, 0)]
        assert at_gauge(store, BRIDGE, 9, cracks=cracks).status == "ok"
        assert at_gauge(store, BRIDGE, 2 * HOUR, cracks=cracks).status == "unknown"


def test_damage_and_life_follow_miner_with_silent_days_filled_in(store):
    hours = [*range(0, 48), *range(240, 264)]
    add(store, BRIDGE, *(burst(hour * HOUR, truck(200)) for hour in hours))
    now = 264 * HOUR
    results = checks(store, BRIDGE, now)
    endurance = 1e6 * (185 / 1.15 / results[GOVERNING].value) ** 9
    per_second = 72 / (71 * HOUR)
    damage = results["fatigue-damage", "G1"]
    expected = per_second * (START + now - BRIDGE.completed) / endurance
    assert (damage.status, damage.value) == ("ok", pytest.approx(expected, rel=1e-3))
    assert damage.low < damage.value < damage.high
    assert results["fatigue-life", "G1"].value == 1000
    assert checks(store, BRIDGE, 5 * HOUR)["fatigue-damage", "G1"].status == "unknown"


def test_heavy_traffic_on_a_cracked_girder_shortens_its_life(store):
    add(store, BRIDGE, *(burst(n * HOUR, np.tile(truck(330), 40)) for n in range(26)))
    results = checks(store, BRIDGE, 26 * HOUR, cracks=[crack_at(17.55, 0)])
    stress, life = results[GOVERNING].value * 1.15 / 185, results["fatigue-life", "G1"]
    endurance = 1e6 / stress ** (5 if stress > 1 else 9)
    left = (1 - results["fatigue-damage", "G1"].value) * endurance
    assert life.value == pytest.approx(left / (26 * 40 / (25 * HOUR + 119)) / YEAR, rel=0.01)
    assert life.status == "warning"


class TestNeutralAxis:
    bridge = bridge_with({"id": "top", "height": "34 in"})
    key = ("neutral-axis", "top")

    def add_day(self, store, day, axis):
        random = np.random.default_rng(day)
        for hour in range(20):
            low = truck(random.uniform(40, 120))
            noise = random.normal(0, 1, (2, len(low)))
            top = low * (axis - 34) / axis + noise[1] + 250
            add(store, self.bridge, burst(day * DAY + hour * HOUR, low + noise[0], top=top))

    @pytest.mark.parametrize(
        ("axis", "status", "advice"),
        [(33, "ok", ""), (39, "critical", "flexural cracks"), (20, "critical", "slip")],
    )
    def test_a_shift_from_where_it_was_first_measured(self, store, axis, status, advice):
        self.add_day(store, 0, 33)
        self.add_day(store, 50, axis)
        result = checks(store, self.bridge, 51 * DAY)[self.key]
        assert result.value == pytest.approx(abs(axis - 33) * INCH * 1e3, abs=5)
        assert result.status == status
        assert advice in result.advice
        assert checks(store, self.bridge, DAY)[self.key].status == "ok"
        assert checks(store, self.bridge, 20 * DAY)[self.key].status == "unknown"

    def test_damage_from_before_monitoring_does_not_become_the_reference(self, store):
        self.add_day(store, 0, 18)
        self.add_day(store, 50, 18)
        assert checks(store, self.bridge, 51 * DAY)[self.key].status == "warning"

    def test_a_dead_upper_gauge_is_no_shift(self, store):
        bridge = bridge_with({"id": "top", "height": "20 in"})
        noise = np.random.default_rng(0).normal(0, 1, (20, 300))
        add(store, bridge, *(burst(n * HOUR, truck(100), top=noise[n]) for n in range(20)))
        assert checks(store, bridge, DAY)[self.key].status == "unknown"

    def test_it_does_not_apply_to_one_fast_gauge(self, store):
        add(store, self.bridge, burst(0, truck(100)))
        assert self.key not in checks(store, self.bridge, 9)
