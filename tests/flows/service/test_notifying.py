import json

from connectors.store import outbox
from flows.alerts.alerting import raise_service_alert
from flows.alerts.notifying import deliver
from tests.flows.service.assessments import START, gauges, joint, queued, run, site_with
from tests.flows.service.receivers import Mailbox, Webhook, subscribed
from tests.servers import wait_until
from tests.support import spanwatch


def retry_now(site, route):
    with site.store.write() as connection:
        outbox.make_due(connection, f"notify:{route}")
    return deliver(site)


def test_mail_waits_out_an_outage_and_users_text_stays_text(tmp_path):
    mailbox = Mailbox()
    site = site_with(tmp_path, f'[notify.duty]\nurl = "{mailbox.url}"')
    run(site, START, [joint("critical", "<b>J1</b>")])
    (failed,) = deliver(site)
    assert failed.error
    assert len(queued(site)) == 1
    with mailbox:
        retry_now(site, "duty")
        deliver(site)
    (mail,) = mailbox.received
    assert mail["Subject"].startswith("CRITICAL")
    assert "Look for leakage" in mail.get_content()
    assert mail.get_content_type() == "text/plain"
    assert queued(site) == []


def test_a_failing_route_keeps_its_order_and_its_secret_and_holds_up_no_other(tmp_path, caplog):
    with Webhook() as down, Webhook() as up:
        site = site_with(tmp_path, f'notify.a.url = "{down.url}"\nnotify.b.url = "{up.url}"')
        run(site, START, sensors=gauges("silent"))
        run(site, START + 1, sensors=gauges("ok"))
        down.status = 503
        first, second = deliver(site)
        assert (first.sent, second.sent) == (0, 2)
        assert "503" in first.error
        assert "s3cret" not in first.error + caplog.text
        down.status = 200
        retry_now(site, "a")
    assert [message["type"] for message in down.received] == ["warning", "success"]


def test_a_fleet_wide_outage_is_one_digest(tmp_path):
    with Webhook() as hook:
        site = site_with(tmp_path, f'notify.duty.url = "{hook.url}"')
        for n in range(30):
            raise_service_alert(site, f"bridge-{n}.", "monitoring-failed", "no disk")
        deliver(site)
    (message,) = hook.received
    assert all(f"bridge-{n}." in message["message"] for n in range(30))


def test_alerts_reach_the_broker_as_json(tmp_path, mosquitto):
    site = site_with(tmp_path, f'mqtt.url = "{mosquitto.url}"')
    with subscribed(mosquitto.port, "spanwatch/+/alerts") as received:
        run(site, START, [joint("critical", "J2")])
        deliver(site)
        ((topic, message),) = wait_until(lambda: received)
    assert topic == "spanwatch/vt-mockup/alerts"
    assert (message["event"], message["alerts"][0]["location"]) == ("alert", "J2")


def test_the_command_tests_each_route_with_secrets_from_the_environment(tmp_path):
    site = site_with(tmp_path, '[notify.duty]\nseverity = "critical"\n[notify.bad]\n[notify.none]')
    with Webhook() as hook:
        secrets = {
            "SPANWATCH_NOTIFY__DUTY__URL": hook.url,
            "SPANWATCH_NOTIFY__BAD__URL": "nonesuch://s3cret",
        }
        done = spanwatch("notify", "--json", cwd=site.folder, env=secrets)
    errors = {outcome["route"]: outcome["error"] for outcome in json.loads(done.stdout)}
    assert (done.returncode, len(hook.received), errors["duty"]) == (1, 1, None)
    assert "not an Apprise URL" in errors["bad"]
    assert "SPANWATCH_NOTIFY__NONE__URL" in errors["none"]
    assert "s3cret" not in done.stdout + done.stderr
