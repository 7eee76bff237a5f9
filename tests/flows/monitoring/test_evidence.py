"""What a run makes of readings that are missing, faulty or alarming."""

import time

import numpy as np
import pytest

from connectors.batch import Batch
from connectors.readings import raw_samples
from flows.alerts.alerting import read_alerts
from flows.alerts.status import current_assessment
from flows.ingest.urgency import is_urgent
from flows.monitoring import monitor
from tests.flows.monitoring.support import (
    ID,
    NOW,
    STRUCTURE,
    TEXT,
    altered,
    causes,
    checks,
    edit,
    health,
    new_site,
    row,
    simulated,
    sound_force,
    store,
)
from tests.flows.service.assessments import events
from twin.times import iso
from twin.units import DAY, HOUR, KIP

TENDON = ("structure", "tendon-force", "first-six")


def statuses(assessment):
    return {check.status for check in assessment.checks}


def test_no_readings_are_unknown(tmp_path):
    found = monitor(site := new_site(tmp_path), ID, NOW)
    assert statuses(found) == set(health(found).values()) == {"unknown"}
    assert {c.basis for c in checks(found, "joint-precompression").values()} == {"model"}
    assert causes(site) == []


def test_stale_readings_are_unknown(site):
    assert monitor(site, ID, NOW + 1.5 * DAY).status == "ok"
    for days in (2.1, 400):
        found = monitor(site, ID, NOW + days * DAY)
        assert statuses(found) == {"unknown"}
        assert "ok" not in health(found).values()


def test_stopped_runs_are_unknown_and_forget_no_fault(site, live_run, monkeypatch):
    store(site, [row(NOW, J2_OPEN=0.6)])
    assert "ok" in statuses(live_run(site, NOW))
    monkeypatch.setattr(time, "time", lambda: NOW + 2.1 * DAY)
    shown = current_assessment(site.store, ID)
    assert "ok" not in statuses(shown) | set(health(shown).values())
    assert checks(shown, "joint-opening")["J2"].status in ("warning", "critical")


def test_a_silent_logger_of_80_channels_is_one_alert_and_one_recovery(tmp_path, live_run):
    names = [f"T{number}" for number in range(80)]
    place = 'type = "thermocouple"\nline = "G1"\nx = "13 ft"\nheight = "30 in"\nreading = "degC"\n'
    site = new_site(
        tmp_path, STRUCTURE + "".join(f'[[sensors]]\nid = "{n}"\n{place}' for n in names)
    )

    def report(start, end):
        times, noise = np.arange(start, end, HOUR), np.random.default_rng(1)
        air = 20 + 4 * np.sin(2 * np.pi * times / DAY)
        values = {name: air + noise.normal(0, 0.1, len(times)) for name in names}
        store(site, [Batch(times.astype(np.int64) * 10**9, "utc", values)])

    report(NOW - 3 * DAY, NOW)
    for days in (2.5, 2.6):
        assert set(health(live_run(site, NOW + days * DAY)).values()) == {"silent"}
    assert causes(site) == [("sensor", "logger-silent", "default")]
    report(NOW + 2.6 * DAY, NOW + 2.8 * DAY)
    for days in (2.8, 2.9):
        assert set(health(live_run(site, NOW + days * DAY)).values()) == {"ok"}
    assert len(read_alerts(site, resolved=True)) == 1
    assert events(site) == ["alert", "resolved"]


def test_a_load_cell_hovering_at_its_limit_is_one_alert(site, clean, live_run):
    limit = checks(clean, "tendon-force")["first-six"].limit * 1e3 / KIP
    seen = []
    for hour, share in enumerate([0.997, 1.003] * 3, 1):
        store(site, [row(NOW + hour * HOUR, LC_B=share * limit)])
        seen.append(checks(live_run(site, NOW + hour * HOUR), "tendon-force")["first-six"].status)
    assert seen == ["critical", "warning"] * 3
    assert causes(site, resolved=True).count(TENDON) == 1
    assert events(site) == ["alert"]


@pytest.mark.parametrize("sentinel", [-9999, 7999, -6999])
def test_a_sentinel_raises_no_structural_alarm(site, live_run, sentinel):
    """Even one that the bridge file does not declare."""
    live_run(site, NOW)
    batch = row(NOW + 60, **dict.fromkeys(health(current_assessment(site.store, ID)), sentinel))
    store(site, [batch])
    assert not is_urgent(site, ID, [batch])
    assert statuses(live_run(site, NOW + 60)) <= {"ok", "unknown"}
    assert "structure" not in {kind for kind, *_ in causes(site)}
    store(site, [dropped := row(NOW + 120, LC_B=15)])
    assert is_urgent(site, ID, [dropped])


def test_one_reading_of_a_dropped_load_cell_is_urgent_and_critical(site, live_run):
    before = checks(live_run(site, NOW), "joint-precompression")
    sound, dropped = (
        row(NOW + 60, LC_B=sound_force(NOW)),
        row(NOW + 120, LC_B=0.7 * sound_force(NOW)),
    )
    for batch, expected in ((sound, False), (dropped, True)):
        store(site, [batch])
        assert is_urgent(site, ID, [batch]) is expected
    found = live_run(site, NOW + 121)
    assert checks(found, "tendon-force")["first-six"].status == "critical"
    assert [a.severity for a in read_alerts(site) if a.cause == TENDON] == ["critical"]
    assert events(site) == ["alert"]
    # Six strands lose 30% of their force. Were it all taken from the deck alone, the stress would
    # fall by this much; the girders take a part, but not the greater one.
    deck_alone = 6 * 0.3 * sound_force(NOW) * KIP / (144 * 8 * 0.0254**2) / 1e6
    for joint, check in checks(found, "joint-precompression").items():
        assert 0.5 < (before[joint].value - check.value) / deck_alone < 1.2


def test_a_replaced_gauge_steps_until_its_change_is_recorded(site, clean):
    at, later = NOW + 2 * HOUR, NOW + 12 * DAY
    store(site, altered(simulated(NOW, later), "G1_B_L", lambda digits: digits + 90, at))
    assert health(monitor(site, ID, later))["G1_B_L"] == "stepped"
    assert causes(site) == [("sensor", "sensor-health", "G1_B_L")]

    edit(site, 'id = "G1_B_L"\n', f'id = "G1_B_L"\nchanges = [{{ at = {iso(at)} }}]\n')
    found = monitor(site, ID, later)
    assert (found.status, health(found)["G1_B_L"], causes(site)) == ("ok", "ok", [])
    for joint, check in checks(found, "joint-precompression").items():
        earlier = checks(clean, "joint-precompression")[joint]
        assert earlier.low < check.value < earlier.high


def test_no_waveform_is_dropped_before_it_is_published(tmp_path):
    text = f'{TEXT}\n[monitoring]\nwaveform_retention = "1 day"\n'
    bursts, kept = [batch for batch in simulated() if batch.rate_hz], {}
    for name, settings in (("alone", ""), ("published", 'influx.url = "http://127.0.0.1:9"')):
        site = new_site(tmp_path / name, text, bursts, settings)
        monitor(site, ID, NOW)
        with site.store.read() as connection:
            kept[name] = len(
                raw_samples(connection, site.bridge(ID), site.bridge(ID).sensor("G1_L_L"))
            )
    assert kept["alone"] < kept["published"] == sum(len(batch.stamps) for batch in bursts)
