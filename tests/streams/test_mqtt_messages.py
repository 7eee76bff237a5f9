"""Topics, credentials, and what becomes of messages that cannot be stored."""

import json
import subprocess

import paho.mqtt.publish
import pytest
import trustme

from connectors.mqtt.client import BrokerUnavailable
from connectors.mqtt.subscriber import MqttMessage
from connectors.mqtt.topics import TopicRoute, filters, readings_topic
from connectors.payloads.parsing import MAX_BYTES
from connectors.store.raw import refusals
from flows.ingest import mqtt_messages
from flows.ingest.stream_process import replay_message
from flows.ingest.stream_writer import Intake
from flows.service.stream_checks import check_mqtt
from flows.site import Site
from tests.servers import Mosquitto, free_port, require_program, wait_until
from tests.streams.rig import (
    BRIDGE,
    NANO,
    T0,
    THERMOMETER,
    TOPIC,
    ingesting,
    message,
    new_site,
    numbered,
    refused,
    samples,
    send,
    values,
    wait_for_values,
)
from tests.support import MOCKUP_FILE, mockup, spanwatch
from twin.errors import InputError

NOON = "2006-05-01T12:00:00Z"


def commit(site, *contents, topic=TOPIC):
    writer = mqtt_messages.MessageWriter(Intake(site))
    assert writer.commit([MqttMessage(topic, content, float(T0)) for content in contents])


def campbell(value, unit="degC"):
    head = {"fields": [{"name": THERMOMETER, "units": unit}]}
    return json.dumps({"head": head, "data": [{"time": NOON, "vals": [value]}]}).encode()


def test_vendors_topics_reach_their_bridge(tmp_path, mosquitto):
    site = new_site(
        tmp_path,
        f"""
        mqtt.url = "{mosquitto.url}"
        mqtt.topics = [
            {{topic = "cs/v1/state/#", ignore = true}},
            {{topic = "cs/v1/#", bridge = "{BRIDGE}"}},
            {{topic = "v3/{{bridge}}/devices/+/up", channel = "{{field}}"}},
            {{topic = "telegraf/#"}},
        ]
        """,
    )
    uplink = {
        "end_device_ids": {"device_id": "vw-07"},
        "received_at": NOON,
        "uplink_message": {"decoded_payload": {"G1_T_L": 870.2}},
    }
    with ingesting(site):
        send(mosquitto.url, [b"online"], "cs/v1/state/cr6/1234")
        send(mosquitto.url, [campbell(11.4)], "cs/v1/data/cr6/1234/VW")
        send(mosquitto.url, [json.dumps(uplink).encode()], f"v3/{BRIDGE}/devices/vw-07/up")
        send(mosquitto.url, [f"cell,host=a LC_B=17i {T0 * NANO}".encode()], "telegraf/a/cell")
        wait_for_values(site, [17], "LC_B")
    assert (values(site), values(site, "G1_T_L"), refused(site)) == ([11.4], [870.2], [])


def test_bad_messages_are_set_aside_and_stop_nothing(tmp_path, mosquitto):
    site = new_site(tmp_path, f'mqtt.url = "{mosquitto.url}"')
    bad = {
        b"\xff\x00": "not UTF-8",
        b'{"values": {"a": 1}}': '"time" is missing',
        b"[" * 100_000: "nested",
        b" " * (MAX_BYTES + 1): "the limit is",
        message(0, **{f"c{n}": 1 for n in range(2001)}): "2,000 channels",
        message(0, **{"c" * 129: 1}): "channel name",
        campbell(70, "degF"): "is in degF",
        message(1, G1_T_L="broken", **{THERMOMETER: 1}): "not a number",
    }
    future = json.dumps({"time": "2140-01-01T00:00:00Z", "values": {THERMOMETER: 5}}).encode()
    with ingesting(site):
        send(mosquitto.url, numbered([9]), "spanwatch/elsewhere/readings")
        send(mosquitto.url, [*numbered([0]), *bad, future, *numbered([2])])
        wait_for_values(site, [0, 1, 2])
    reasons = [each.reason for each in refused(site)]
    for cause in [*bad.values(), 'no bridge "elsewhere"', "in the future"]:
        assert sum(cause in reason for reason in reasons) == 1, (cause, reasons)


def test_a_first_whole_number_fixes_no_type(tmp_path):
    site = new_site(tmp_path)
    for second, value in enumerate([20, 20.1, "NAN"]):
        commit(site, message(second, **{THERMOMETER: value}))
    assert (values(site), refused(site)) == ([20.0, 20.1], [])


def test_a_redelivery_takes_exactly_the_time_of_its_first_arrival(tmp_path):
    site = new_site(tmp_path)
    writer, line = mqtt_messages.MessageWriter(Intake(site)), f"air {THERMOMETER}=4".encode()
    for late in (0, 900):
        times = (1.7e9 + late + n * 1.2345678e-3 for n in range(200))
        writer.commit(
            [MqttMessage(TOPIC, line, at, False, n, late > 0) for n, at in enumerate(times)]
        )
    assert len(values(site)) == 200


def test_a_refused_message_is_replayed_once_its_cause_is_mended(tmp_path):
    site = new_site(tmp_path)
    commit(site, f"air {THERMOMETER}=4".encode(), topic="field/1")
    assert replay_message(site, refused(site)[0]).refused == 1
    (tmp_path / "spanwatch.toml").write_text('mqtt.topics = [{topic = "field/+"}]')
    tally = replay_message(Site(tmp_path), refused(site)[0])
    assert (tally.stored, tally.refused, refused(site)) == (1, 0, [])
    assert samples(site).times.tolist() == [T0 * NANO]  # when it first arrived


def test_a_message_cut_short_in_the_holding_area_is_not_replayed(tmp_path, monkeypatch):
    monkeypatch.setattr(refusals, "LONGEST_CONTENT", len(f"air {THERMOMETER}=1"))
    site = new_site(tmp_path)
    commit(site, f"air {THERMOMETER}=19".encode(), topic="field/1")
    (tmp_path / "spanwatch.toml").write_text('mqtt.topics = [{topic = "field/+"}]')
    assert replay_message(Site(tmp_path), refused(site)[0]).refused == 1
    assert values(site) == []


def test_a_retained_message_of_unknown_age_is_not_dated_now(tmp_path, mosquitto):
    site = new_site(tmp_path, f'mqtt.url = "{mosquitto.url}"')
    paho.mqtt.publish.single(
        TOPIC, f"air {THERMOMETER}=4", qos=1, retain=True, hostname="127.0.0.1", port=mosquitto.port
    )
    with ingesting(site):
        (held,) = wait_until(lambda: refused(site))
    assert "unknown age" in held.reason
    assert replay_message(site, held).refused == 1
    assert values(site) == []


def test_with_two_bridges_a_topic_must_say_which(tmp_path):
    site = new_site(tmp_path, 'mqtt.topics = [{topic = "field/#"}]')
    other = MOCKUP_FILE.read_text().replace(f'"{BRIDGE}"', '"other"')
    (tmp_path / "bridges" / "other.toml").write_text(other)
    lines = [f"air{tag} {THERMOMETER}={n}".encode() for n, tag in enumerate(["", ",bridge=other"])]
    commit(site, *lines, topic="field/1")
    assert (values(site), samples(site, bridge=site.bridge("other")).values.tolist()) == ([], [1])
    assert "which bridge" in refused(site)[0].reason


def test_a_broken_bridge_file_loses_no_reading(tmp_path):
    site = new_site(tmp_path, bridge_text=MOCKUP_FILE.read_text() + "\nmisspelt = 1\n")
    local = {"time": "2006-05-01T08:00:01", "values": {THERMOMETER: 1}}  # in New York
    commit(site, *numbered([0]), json.dumps(local).encode())
    assert samples(site, bridge=mockup()).times.tolist() == [T0 * NANO, (T0 + 1) * NANO]


def test_a_fault_of_ours_sets_one_message_aside(tmp_path, monkeypatch):
    decode = mqtt_messages.decode
    monkeypatch.setattr(
        mqtt_messages, "decode", lambda c, *a: 1 / 0 if c == b"x" else decode(c, *a)
    )
    site = new_site(tmp_path)
    commit(site, *numbered([0, 1]), b"x", *numbered([2]))
    assert (values(site), [each.content for each in refused(site)]) == ([0, 1, 2], [b"x"])


def test_text_in_topics_stays_text(tmp_path):
    site = new_site(tmp_path)
    commit(site, *numbered([0]), topic=f"{TOPIC}/O'Hara\"; -- %s {{bridge}}")
    commit(site, *numbered([1]), topic="spanwatch/../readings")
    assert values(site) == [0]
    assert 'no bridge ".."' in refused(site)[0].reason
    for logger in ("a/b", "+", "#"):
        with pytest.raises(InputError, match="cannot be part of a topic"):
            readings_topic(BRIDGE, logger)


def test_a_filter_that_another_covers_is_not_subscribed_to():
    topics = ["a/b/c", "a/+/c", "a/+", "b", "b/#", "spanwatch/#", "$SYS/x", "+/x"]
    found = filters([TopicRoute(topic=topic) for topic in topics])
    assert found == ["a/+/c", "a/+", "b/#", "spanwatch/#", "$SYS/x", "+/x"]


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    """A broker whose second listener asks for TLS, a client certificate and a password."""
    folder = tmp_path_factory.mktemp("guarded")
    authority = trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    trustme.CA().cert_pem.write_to_path(folder / "other-ca.pem")
    for name, subject in (("server", "127.0.0.1"), ("client", "spanwatch.test")):
        issued = authority.issue_cert(subject)
        issued.private_key_and_cert_chain_pem.write_to_path(folder / f"{name}.pem")
    command = [require_program("mosquitto_passwd"), "-b", "-c", folder / "users", "ann", "s3 cr#t"]
    subprocess.run(command, check=True)
    broker, port = Mosquitto(folder), free_port()
    broker.start(
        f"listener {port} 127.0.0.1\ncafile {folder}/ca.pem\ncertfile {folder}/server.pem\n"
        f"keyfile {folder}/server.pem\nrequire_certificate true\npassword_file {folder}/users"
    )
    yield {
        "url": f"mqtts://127.0.0.1:{port}",
        "username": "ann",
        "password": "s3 cr#t",
        "ca_file": f"{folder}/ca.pem",
        "cert_file": f"{folder}/client.pem",
    }
    broker.kill()


def site_with(folder, settings):
    return new_site(folder, "".join(f'mqtt.{k} = "{v}"\n' for k, v in settings.items() if v))


def test_tls_with_a_password_and_a_client_certificate(tmp_path, guarded):
    site = site_with(tmp_path, guarded)
    assert "accepts the connection" in check_mqtt(site)[0]
    with ingesting(site):
        send(messages=numbered(range(300)), **guarded)
        wait_for_values(site, range(300))


@pytest.mark.parametrize(
    ("key", "change", "cause"),
    [
        ("password", lambda _: "wr0ng", "Not authorized"),
        ("ca_file", lambda path: path.replace("ca.pem", "other-ca.pem"), "verify failed"),
        ("url", lambda url: url.replace("127.0.0.1", "localhost"), "verify failed"),
        ("cert_file", lambda _: None, "client certificate"),
    ],
)
def test_wrong_credentials_are_named_and_never_shown(tmp_path, guarded, caplog, key, change, cause):
    site = site_with(tmp_path, guarded | {key: change(guarded[key])})
    with pytest.raises(BrokerUnavailable, match=cause):
        check_mqtt(site)
    with ingesting(site, wait=False) as ready:
        wait_until(lambda: "trying again" in caplog.text)
    assert not ready.is_set()
    assert cause in caplog.text
    assert "wr0ng" not in caplog.text
    assert "s3 cr" not in caplog.text


def test_a_topic_for_an_unknown_bridge_fails_the_check(tmp_path):
    site = new_site(tmp_path, f'mqtt.topics = [{{topic = "a", bridge = "{BRIDGE}s"}}]')
    with pytest.raises(InputError, match=f'did you mean "{BRIDGE}"'):
        check_mqtt(site)


def test_ingest_with_no_source_says_what_to_set(tmp_path):
    done = spanwatch("ingest", cwd=new_site(tmp_path).folder)
    assert done.returncode == 2
    assert "SPANWATCH_MQTT__URL" in done.stderr
