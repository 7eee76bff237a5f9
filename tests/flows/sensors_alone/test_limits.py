import re
import time
import tomllib

import numpy as np
import pytest

import spanwatch
from connectors.store.raw import timeline
from flows.alerts.alerting import read_alerts
from flows.ingest.urgency import is_urgent
from flows.monitor.archive import StoreArchive
from flows.monitoring import monitor
from tests.flows.monitoring.support import edit, store
from tests.flows.sensors_alone.support import HEAD, ID, TILT, batch, day, limit, pier, quiet, sensor
from twin.bridge import parse_monitored
from twin.errors import InputError
from twin.units import DAY, GRAVITY

READING = 1 / 144  # days


def checked(folder, sensors, days, values, at=None):
    return limit(monitor(pier(folder, sensors, batch(days, values)), ID, day(at or days[-1])))


def structural(site):
    return [a for a in read_alerts(site, resolved=True) if a.check == "sensor-limit"]


@pytest.mark.parametrize(
    ("reading", "status", "bound"),
    [(0.2, "ok", 0.2), (0.21, "warning", 0.2), (-0.35, "warning", -0.2), (0.31, "critical", 0.3)],
)
def test_one_reading_is_held_against_each_limit(tmp_path, reading, status, bound):
    days, values = quiet(3)
    values[-30] = reading
    found = checked(tmp_path, TILT, days, values)
    assert (found.location, found.status, found.unit) == ("S", status, "deg")
    assert (found.value, found.limit) == pytest.approx((reading, bound))
    assert found.since == (None if status == "ok" else pytest.approx(day(days[-30]), abs=1))


def test_a_passage_between_two_distant_runs_is_found_once(tmp_path):
    days, values = quiet(12)
    values[4 * 144] = 0.35
    site = pier(tmp_path, TILT, batch(days, values))
    found = [limit(monitor(site, ID, day(at))).status for at in (3, 10, 11)]
    assert found == ["ok", "critical", "ok"]


def test_a_value_that_hovers_gives_one_alert(tmp_path):
    days, values = quiet(12, level=0.185)
    site = pier(tmp_path, TILT, batch(days, values + 0.011 * np.sin(2 * np.pi * days)))
    found = {limit(monitor(site, ID, day(at))).status for at in np.arange(1, 12, 0.7)}
    (alert,) = structural(site)
    assert "warning" in found
    assert (alert.state, alert.returns) == ("open", 0)


def test_no_readings_is_unknown_but_an_alarm_outlasts_them(tmp_path):
    assert limit(monitor(pier(tmp_path / "a", TILT), ID, day(1))).status == "unknown"
    days, values = quiet(3)
    assert checked(tmp_path / "b", TILT, days, values, at=9).status == "unknown"
    values[-1] = 0.4
    assert checked(tmp_path / "c", TILT, days, values, at=9).status == "critical"


@pytest.mark.parametrize(("readings", "status"), [(6, "ok"), (7, "critical")])
def test_persistence_takes_an_unbroken_hour(tmp_path, readings, status):
    days, values = quiet(3)
    values[-50:-45] = values[-44 : -44 + readings] = 0.35
    limits = '{ critical = { high = "0.3 deg" }, persistence = "1 h" }'
    found = checked(tmp_path, sensor("tiltmeter", "deg", limits), days, values)
    assert (found.status, found.settled) == (status, status != "ok")


def test_a_rate_passes_over_the_daily_wave_and_a_new_gauge(tmp_path):
    days, _ = quiet(6)
    wave, limits = 5 + 3 * np.sin(2 * np.pi * days), '{ warning = { rate = "0.5 mm per day" } }'
    text = sensor("displacement", "mm", limits)
    assert checked(tmp_path / "a", text, days, wave + 0.4 * days).status == "ok"
    found = checked(tmp_path / "b", text, days, wave - 0.6 * days)
    assert (found.status, found.value, found.limit) == ("warning", pytest.approx(0.6), 0.5)
    renewed = text + "changes = [{ at = 2026-01-05T06:00:00 }]"
    assert checked(tmp_path / "c", renewed, days, wave).status == "ok"
    assert checked(tmp_path / "d", text, days[:100], wave[:100]).status == "unknown"


def test_a_limit_in_fahrenheit_is_a_level_and_its_rate_a_difference():
    limits = '{ warning = { high = "104 degF", rate = "9 degF/h" } }'
    bridge = parse_monitored(tomllib.loads(HEAD + sensor("thermistor", "degC", limits)))
    high, rate = bridge.sensor("S").thresholds
    assert (high.value, rate.value, rate.period) == pytest.approx((40, 5, 3600))


@pytest.mark.parametrize(
    ("kind", "reading", "limits", "message"),
    [
        ("tiltmeter", "deg", 'warning = { high = "2 mm" }', 'limits.warning.high: "mm" is not a'),
        ("tiltmeter", "deg", 'warning = { rate = "2 deg" }', "write a change and a time"),
        ("tiltmeter", "deg", 'warning = { rms = "2 deg" }', "only an accelerometer's"),
        ("tiltmeter", "deg", 'warning = { low = "2 deg", high = "1 deg" }', "must be below"),
        ("humidity", "%", 'warning.high = "90 %", critical.high = "80 %"', "is passed before"),
        ("accelerometer", "g", 'warning = { low = "1 g" }', "a waveform takes `high`"),
    ],
)
def test_a_limit_that_cannot_be_meant_is_refused(kind, reading, limits, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse_monitored(tomllib.loads(HEAD + sensor(kind, reading, f"{{ {limits} }}")))


@pytest.mark.parametrize("reading", [80.0, 9.0])
def test_a_reading_out_of_range_or_beyond_an_impossible_jump_is_unknown(tmp_path, reading):
    days, values = quiet(3)
    values[-1] = reading
    assert checked(tmp_path, TILT, days, values).status == "unknown"


def test_a_gauge_that_drops_to_an_exact_zero_never_raises_a_structural_alert(tmp_path):
    days, values = quiet(40, level=2600, noise=2, step=3600)
    values[days > 30] = 0
    text = sensor("vibrating-wire", "microstrain", '{ critical = { low = "-300 microstrain" } }')
    alerts = spanwatch.Site(pier(tmp_path, text, batch(days, values)).folder).backtest(
        ID, start="2026-01-30"
    )["alerts"]
    assert [(alert["kind"], alert["location"]) for alert in alerts] == [("sensor", "S")]


def test_a_fast_gauge_stays_unknown_beyond_its_impossible_jump(tmp_path):
    days, values = quiet(0.5, level=10, noise=1, step=1.0)
    values[days > 0.3] += 5000
    text = sensor("strain-gauge", "microstrain", '{ critical = { high = "100 microstrain" } }')
    site = pier(tmp_path, text, batch(days, values))
    found = [limit(monitor(site, ID, day(at))).status for at in (0.29, 0.301, 0.32, 0.4, 0.5)]
    assert found == ["ok", *["unknown"] * 4]


def test_a_real_step_alarms_at_once_and_stays_structural(tmp_path):
    days, values = quiet(50, level=2600, noise=2, step=3600)
    values[days > 35] += 200
    text = sensor("vibrating-wire", "microstrain", '{ critical = { high = "150 microstrain" } }')
    site = pier(tmp_path, text, batch(days, values))
    found = [limit(monitor(site, ID, day(at))).status for at in (35, 35.05, 38, 44, 50)]
    assert found == ["ok", *["critical"] * 4]


@pytest.mark.parametrize(
    ("limits", "status", "figure"),
    [
        ('critical = { high = "0.09 g" }', "critical", 0.1),
        ('critical = { high = "0.11 g" }', "ok", 0.1),
        ('warning = { rms = "0.07 g" }', "warning", 0.1 / 2**0.5),
    ],
)
def test_a_waveform_is_judged_about_its_mean(tmp_path, monkeypatch, limits, status, figure):
    seconds = np.arange(2000) / 100
    waveform = batch(0.5 + seconds / DAY, 1 + 0.1 * np.sin(2 * np.pi * 5 * seconds))
    site = pier(tmp_path, sensor("accelerometer", "g", f"{{ {limits} }}"), waveform)
    monkeypatch.setattr(time, "time", lambda: day(0.6))
    assert is_urgent(site, ID, [waveform]) == (status == "critical")
    found = limit(monitor(site, ID, day(0.6)))
    assert (found.status, found.value) == (status, pytest.approx(figure * GRAVITY, rel=1e-4))
    assert not is_urgent(site, ID, [waveform])  # it is clear, or else already known


def test_a_gauge_known_to_be_faulty_raises_no_structural_alert(tmp_path):
    days, values = quiet(14)
    values[::20] = 60
    values[-5] = 0.4
    site = pier(tmp_path, TILT, batch(days, values))
    assert limit(monitor(site, ID, day(14))).status == "unknown"
    assert [alert.kind for alert in read_alerts(site)] == ["sensor"]


@pytest.mark.parametrize("days_at_nothing", [READING, 5])
def test_a_load_cell_that_falls_to_nothing_stays_structural(tmp_path, days_at_nothing):
    days, values = quiet(15, level=900, noise=1)
    values[-round(days_at_nothing * 144) :] = 0
    text = sensor("load-cell", "kN", '{ critical = { low = "800 kN" } }')
    found = checked(tmp_path, text, days, values)
    assert (found.status, found.value) == ("critical", 0)


def test_a_fast_gauge_is_read_only_where_it_is_new(tmp_path, monkeypatch):
    days, values = quiet(1, level=10, noise=1, step=1.0)
    values[40_000:40_005] = [40, 80, 120, 80, 40]
    limits = '{ critical = { high = "100 microstrain" } }'
    site = pier(tmp_path, sensor("strain-gauge", "microstrain", limits), batch(days, values))
    assert limit(monitor(site, ID, day(0.45))).status == "ok"
    read, whole = [], StoreArchive.readings
    monkeypatch.setattr(StoreArchive, "readings", lambda *a: read.append(whole(*a)) or read[-1])
    found = [limit(monitor(site, ID, day(at))) for at in (0.47, 0.49)]
    assert [(each.status, round(each.value)) for each in found] == [("critical", 120)] * 2
    assert sum(map(len, read)) < 0.05 * DAY
    edit(site, "100 microstrain", "130 microstrain")
    assert limit(monitor(site, ID, day(0.5))).status == "ok"


@pytest.mark.parametrize(
    ("limits", "urgent_at"),
    [
        ('critical = { high = "0.3 deg" }', [1]),
        ('warning = { high = "0.3 deg" }', []),
        ('critical = { high = "0.3 deg", persistence = "20 min" }', [3]),
        ('critical = { rate = "0.2 deg per hour" }', [1]),
    ],
)
def test_a_critical_limit_is_urgent_as_it_is_passed(tmp_path, monkeypatch, limits, urgent_at):
    site = pier(tmp_path, sensor("tiltmeter", "deg", f"{{ {limits} }}"), batch(*quiet(1)))
    monkeypatch.setattr(time, "time", lambda: day(1.1))
    found = []
    for number, value in enumerate([0.1, 0.35, 0.36, 0.35, 0.37]):
        store(site, [new := batch([1 + number * READING], [value])])
        found += [number] if is_urgent(site, ID, [new]) else []
    assert found == urgent_at


def test_readings_that_are_clear_of_their_limits_are_not_read_back(tmp_path, monkeypatch):
    text = sensor("vibrating-wire", "microstrain", '{ critical = { high = "100 microstrain" } }')
    site = pier(tmp_path, text, batch(*quiet(1, level=3000)))
    monkeypatch.setattr(time, "time", lambda: day(1.1))
    assert not is_urgent(site, ID, [batch([1], [3000])])  # which finds the zero
    with monkeypatch.context() as without_reading:
        without_reading.delattr(timeline, "samples")
        assert not is_urgent(site, ID, [batch([1], [3099])])
    store(site, [new := batch([1], [3101])])
    assert is_urgent(site, ID, [new])


def test_a_rate_is_watched_without_reading_the_store_for_each_message(tmp_path, monkeypatch):
    days, values = quiet(2, noise=0)
    values[days > 1 + 2.5 * READING] = -0.15  # a day before the fourth message
    text = sensor("tiltmeter", "deg", '{ critical = { rate = "0.2 deg per day" } }')
    site = pier(tmp_path, text, batch(days, values))
    monkeypatch.setattr(time, "time", lambda: day(2.1))
    messages = [batch([2 + number * READING], [0.1]) for number in range(4)]
    store(site, messages)
    assert not is_urgent(site, ID, messages[:1])
    with monkeypatch.context() as without_reading:
        without_reading.delattr(timeline, "samples")
        assert not any(is_urgent(site, ID, [message]) for message in messages[1:3])
    assert is_urgent(site, ID, messages[3:])


def test_past_an_open_alert_only_what_is_materially_worse_is_urgent(tmp_path, monkeypatch):
    days, values = quiet(1)
    values[-1] = 0.35
    site = pier(tmp_path, TILT, batch(days, values))
    monkeypatch.setattr(time, "time", lambda: day(1.1))
    assert limit(monitor(site, ID)).status == "critical"
    urgent = []
    for number, value in enumerate([0.29, 0.36, 0.42, 0.43]):  # a step is 25% of 0.3 deg
        store(site, [new := batch([1 + number * READING], [value])])
        urgent += [value] if is_urgent(site, ID, [new]) else []
    assert urgent == [0.43]


@pytest.mark.parametrize(
    ("spells", "since"),
    [([(10, 70)], 10), ([(10, 30), (31, 70)], 10), ([(10, 30), (33, 70)], 33), ([(60, 70)], 60)],
    ids=["unbroken", "clear for a day", "clear for three days", "recent"],
)
def test_a_limit_long_passed_is_dated_from_the_rollups(tmp_path, spells, since):
    days, values = quiet(70, level=0.25, step=3600)
    for start, end in spells:
        values[(days >= start) & (days < end)] += 0.1
    has_readings = (days < 45) | (days > 52)
    found = checked(tmp_path, TILT, days[has_readings], values[has_readings])
    assert (found.status, found.since) == ("critical", pytest.approx(day(since), abs=3600))
