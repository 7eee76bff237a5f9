"""One rule gives a bridge's state, and every view shows it."""

import json
import time

import pytest

from connectors.store.derived import load_tests
from flows.alerts import alerting
from flows.alerts.status import read_standing
from flows.orchestration.batches import Job, monitor_batch
from flows.reports.owner_report import send_owner_report
from flows.reports.page_views import Fleet
from flows.reports.reporting import write_report
from tests.flows.service.assessments import DAY, HOUR, joint, run, site_with
from tests.flows.service.views import every_view, invoke, page_status
from twin.loadtests.evidence import LoadTestEvidence

ID = "vt-mockup"


@pytest.fixture
def site(tmp_path):
    made = site_with(tmp_path)
    yield made
    made.store.close()


@pytest.fixture
def states(site):
    fleet = Fleet(site)

    def seen():
        owner = send_owner_report(site).body.split("\n")[0].removeprefix(f"{ID}: ")
        return {*every_view(site, ID, fleet).values(), owner}

    return seen


def break_file(site):
    path = site.bridge_file(ID)
    sound = path.read_text()
    path.write_text(sound.replace('"39 ft"]', '"39"]'))
    return lambda: path.write_text(sound)


def test_a_check_with_an_alert_stays_listed_until_someone_resolves_it(site, states):
    (alert,) = run(site, time.time(), [joint("critical"), joint("ok", "J2")])
    run(site, time.time(), [joint("ok", "J2")])
    alerting.acknowledge(site, [alert.id], "Ann")
    assert states() == {"critical"}
    _, kept = json.loads(invoke(site, "status", ID, "--json").stdout)["checks"]
    assert (kept["location"], kept["value"]) == ("J1", None)
    assert "did not make this check" in kept["reason"] and "J1 is critical" in kept["reason"]
    alerting.resolve(site, [alert.id], "Ann")
    assert states() == {"ok"}


def test_a_check_that_is_barely_within_its_limit_is_not_ok_while_its_alert_stands(site, states):
    run(site, time.time(), [joint("critical")])
    run(site, time.time(), [joint("ok", settled=False)])
    assert states() == {"warning"}
    run(site, time.time(), [joint("ok")])
    assert states() == {"ok"}


def test_a_look_at_a_sound_past_does_not_turn_the_present_green(site, states):
    run(site, time.time(), [joint("critical")])
    run(site, time.time() - 9 * DAY, [joint("ok")], notify=False)
    assert states() == {"warning"}


@pytest.mark.parametrize(("found", "shown"), [("ok", "unknown"), ("critical", "critical")])
def test_a_broken_file_is_never_ok_even_before_a_run_meets_it(site, states, found, shown):
    run(site, time.time(), [joint(found)])
    assert states() == {found}
    mend = break_file(site)
    assert states() == {shown}
    assert "39 has no unit" in invoke(site, "status").stdout
    mend()
    assert states() == {found}


def test_a_file_that_breaks_during_a_run_is_not_taken_as_accepted(site):
    bridge = site.bridge(ID)
    break_file(site)
    run(site, time.time(), [joint("ok")], bridge=bridge)
    assert json.loads(invoke(site, "status", ID, "--json").stdout)["status"] == "unknown"


def test_the_report_on_disk_says_that_the_file_is_broken(site):
    run(site, time.time(), [joint("ok")])
    path = write_report(site, ID)
    assert page_status(path.read_text()) == "ok"
    break_file(site)
    monitor_batch(site, [ID], Job())
    assert page_status(path.read_text()) == "unknown" and "39 has no unit" in path.read_text()


def test_a_failed_run_leaves_nothing_ok(site, states):
    run(site, time.time(), [joint("ok")])
    assert states() == {"ok"}
    alerting.raise_service_alert(site, ID, alerting.RUN_FAILED, "unexpected MemoryError")
    assert states() == {"unknown"}


@pytest.mark.parametrize("jump", [2 * DAY + HOUR, -400 * DAY])
def test_a_run_that_is_old_or_dated_ahead_vouches_for_nothing(site, states, monkeypatch, jump):
    now = time.time()
    run(site, now, [joint("ok")])
    assert states() == {"ok"}
    monkeypatch.setattr(time, "time", lambda: now + jump)
    assert states() == {"unknown"}
    monkeypatch.setattr(time, "time", lambda: now + 60)
    assert states() == {"ok"}


def test_a_bridge_without_a_file_has_a_standing(site):
    run(site, time.time(), [joint("ok")])
    site.bridge_file(ID).unlink()
    with site.store.read() as connection:
        standing = read_standing(site, connection, ID)
    assert (standing.status, standing.lapse) == ("unknown", "file")


def test_no_view_is_ok_while_a_rating_is_below_1(site, states):
    run(site, time.time(), [joint("ok")])
    test = load_tests.Summary(
        ID, "proof", 1e9, 1e9 + 60, inventory_after=0.996, operating_after=1.3
    )
    with site.store.write() as connection:
        load_tests.save(connection, test, LoadTestEvidence("proof", test.start, test.end))
    assert states() == {"warning"}
    assert "rating factor of 0.99 at inventory level." in invoke(site, "status", ID).stdout
    assert alerting.read_alerts(site) == []
    with site.store.write() as connection:
        load_tests.set_withdrawn(connection, ID, "proof", True)
    assert states() == {"ok"}
