"""Routes that limit or refuse messages. The receivers are on loopback."""

import json
import time

import pytest
from apprise.plugins.discord import NotifyDiscord
from apprise.plugins.pushover import NotifyPushover

from connectors.store import outbox
from flows.alerts.alerting import raise_service_alert
from flows.alerts.notifying import MOST_FAILURES, PATIENT_ATTEMPTS, deliver
from tests.flows.service.assessments import START, gauges, joint, queued, run, site_with
from tests.flows.service.receivers import Webhook
from tests.flows.service.views import invoke

LONG = "The gauge has left the model and stayed away from it. " * 5


@pytest.fixture
def hook():
    with Webhook() as made:
        yield made


@pytest.fixture
def site(tmp_path, hook):
    made = site_with(tmp_path, f'notify.duty.url = "{hook.url}"')
    yield made
    made.store.close()


def alert(site, name, severity="warning"):
    raise_service_alert(site, name, "report-failed", LONG, severity=severity)


def retry_now(site):
    with site.store.write() as connection:
        outbox.make_due(connection, "notify:duty")
    return deliver(site)


def texts(hook):
    return [f"{each['title']}\n{each['message']}" for each in hook.received]


def pushover(hook, monkeypatch):
    """Apprise's own plugin, pointed at the receiver, which enforces the service's limit."""
    monkeypatch.setattr(NotifyPushover, "notify_url", f"http://{hook.address}/")
    hook.refuses = lambda document: len(document["message"]) > 1024
    return f"pover://{'u' * 30}@{'a' * 30}", lambda document: document["message"]


def discord(hook, monkeypatch):
    monkeypatch.setattr(NotifyDiscord, "notify_url", f"http://{hook.address}")
    hook.refuses = lambda document: len(document["content"]) > 2000
    return f"discord://{'1' * 24}/{'t' * 64}", lambda document: document["content"]


@pytest.mark.parametrize("service", [pushover, discord])
def test_digests_and_long_messages_fit_the_services_limit(tmp_path, hook, monkeypatch, service):
    url, text_of = service(hook, monkeypatch)
    site = site_with(tmp_path, f'notify.duty.url = "{url}"')
    for n in range(11):
        alert(site, f"bridge-{n}.")
    deliver(site)
    assert len(hook.received) <= 2
    assert all(f"bridge-{n}." in "".join(map(text_of, hook.received)) for n in range(11))

    run(site, START, [joint("critical", f"J{n}") for n in range(40)])
    assert len(queued(site)[0].body) > 2000
    deliver(site)
    last = text_of(hook.received[-1])
    assert "J0 is critical" in last and "Shortened" in last and "alerts ack" in last
    assert (queued(site), hook.tries) == ([], len(hook.received))


def test_a_digest_is_bounded_though_its_route_takes_more(site, hook):
    for n in range(150):
        alert(site, f"bridge-{n}.")
    deliver(site)
    assert len(hook.received) == 2
    assert max(len(each["message"]) for each in hook.received) <= 10_000
    assert all(f"bridge-{n}." in "".join(texts(hook)) for n in range(150))


@pytest.mark.parametrize("limit", [1024, 160])
def test_a_limit_that_apprise_does_not_know_gets_a_shorter_form(site, hook, limit):
    hook.refuses = lambda document: len(document["message"]) > limit
    for n in range(11):
        alert(site, f"bridge-{n}.")
    run(site, START, [joint("critical", f"J{n}") for n in range(40)])
    deliver(site)
    assert queued(site) == []
    assert all(f"bridge-{n}." in "".join(texts(hook)) for n in range(11))
    assert "joint precompression at J0 and 39 more" in "".join(texts(hook))


@pytest.mark.parametrize("refusal", [400, 500])
@pytest.mark.parametrize("count", [1, MOST_FAILURES + 5])
def test_refused_messages_hold_up_no_critical_one(site, hook, refusal, count):
    hook.refuses, hook.refusal = lambda document: "poison" in json.dumps(document), refusal
    for n in range(count):
        alert(site, f"poison-{n}")
    run(site, START, [joint("critical")])
    deliver(site)
    assert [each["type"] for each in hook.received] == ["failure"]
    assert len(queued(site)) == count


def test_a_refusal_that_looks_like_an_outage_holds_up_a_warning_only_briefly(site, hook):
    hook.refuses, hook.refusal = lambda document: "poison" in document["title"], 500
    alert(site, "poison")
    alert(site, "sound")
    for _ in range(PATIENT_ATTEMPTS + 1):
        retry_now(site)
    (text,) = texts(hook)
    assert "sound" in text


def test_an_overtaken_all_clear_is_marked_as_delayed(site, hook):
    run(site, START, sensors=gauges("silent"))
    deliver(site)
    hook.refuses = lambda document: "RESOLVED" in document["title"]
    run(site, START + 1, sensors=gauges("ok"))
    run(site, START + 2, sensors=gauges("silent"))
    deliver(site)
    hook.refuses = lambda document: False
    retry_now(site)
    assert [text.split()[0] for text in texts(hook)] == ["WARNING", "WARNING", "Delayed"]


def test_a_route_that_is_down_is_not_hammered_and_loses_no_detail(site, hook, monkeypatch):
    hook.status = 503
    for n in range(5):
        alert(site, f"bridge-{n}")
    now = time.time()
    monkeypatch.setattr(time, "time", lambda: now)
    for _ in range(10):
        deliver(site)
    assert hook.tries == 1
    hook.status = 200
    retry_now(site)
    assert [text.split()[1] for text in texts(hook)] == [f"bridge-{n}:" for n in range(5)]
    assert all(LONG.strip() in text for text in texts(hook))


def test_a_refused_message_can_be_listed_and_dropped(site, hook):
    hook.refuses = lambda document: "poison" in document["title"]
    alert(site, "poison")
    alert(site, "sound")
    deliver(site)
    (listed,) = json.loads(invoke(site, "notify", "--waiting", "--json").stdout)
    assert (listed["route"], listed["state"], "400" in listed["error"]) == ("duty", "refused", True)
    assert "s3cret" not in invoke(site, "notify", "--waiting").stdout
    assert invoke(site, "notify", "--drop", listed["id"], "--drop", 99).exit_code != 0
    assert len(queued(site)) == 1
    assert invoke(site, "notify", "--drop", listed["id"], "--by", "Ann").exit_code == 0
    assert "No message is waiting" in invoke(site, "notify", "--waiting").stdout
    last = json.loads(invoke(site, "alerts", "show", 1, "--json").stdout)["history"][-1]
    assert (last["action"], last["who"]) == ("dropped", "Ann")


def test_notify_tests_a_long_message(site, hook):
    assert invoke(site, "notify").stdout == "duty: sent\n"
    assert len(hook.received[0]["message"]) > 3000
    hook.refuses = lambda document: len(document["message"]) > 1024
    assert "refused a long message" in invoke(site, "notify").stdout
