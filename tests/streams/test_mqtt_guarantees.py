"""Nothing that the broker has taken is lost or doubled, whatever fails."""

import json
import resource
import signal
import sqlite3
import threading
from contextlib import closing

import pytest

from connectors.store import Store
from connectors.store.raw import conflicts
from flows.ingest.mqtt_messages import MessageWriter
from tests.postgres import Postgres
from tests.servers import Amqtt, wait_until
from tests.streams.rig import (
    BRIDGE,
    THERMOMETER,
    ingest_process,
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


@pytest.fixture
def site(tmp_path, mosquitto):
    return new_site(tmp_path, f'mqtt.url = "{mosquitto.url}"')


def test_the_service_hears_of_readings_only_once_they_are_committed(site, mosquitto):
    heard = []

    def on_stored(bridge_id, batches):
        heard.append((bridge_id, batches[0].values[THERMOMETER].tolist(), values(site)))
        raise RuntimeError("a fault in the listener stops nothing")

    with ingesting(site, on_stored):
        for count in (1, 2):
            send(mosquitto.url, numbered([count]))
            wait_until(lambda count=count: len(heard) == count)
    assert heard == [(BRIDGE, [1], [1]), (BRIDGE, [2], [1, 2])]


@pytest.mark.parametrize("protocol", ["5", "3.1.1"])
def test_messages_sent_while_ingestion_is_down_are_kept(tmp_path, mosquitto, protocol):
    site = new_site(tmp_path, f'[mqtt]\nurl = "{mosquitto.url}"\nprotocol = "{protocol}"')
    with ingesting(site):
        pass
    send(mosquitto.url, numbered(range(20)))
    with ingesting(site):
        wait_for_values(site, range(20))


def test_it_subscribes_again_to_a_broker_that_lost_its_sessions(site, mosquitto, caplog):
    caplog.set_level("INFO")
    with ingesting(site):
        send(mosquitto.url, numbered(range(5)))
        wait_for_values(site, range(5))
        mosquitto.kill()
        mosquitto.start()
        wait_until(lambda: caplog.text.count("subscribed to") == 2)
        send(mosquitto.url, numbered(range(5, 10)))
        wait_for_values(site, range(10))
    assert "forgotten the session" in caplog.text


def test_a_backlog_survives_a_broker_restart_and_a_broker_that_starts_late(site, mosquitto, caplog):
    with ingesting(site):
        pass
    send(mosquitto.url, numbered(range(1500)))
    mosquitto.stop()
    with ingesting(site, wait=False):
        wait_until(lambda: "cannot connect" in caplog.text)
        mosquitto.start()
        wait_for_values(site, range(1500))


def test_kill_9_in_mid_stream_loses_and_doubles_nothing(site, mosquitto):
    count = 6000
    with ingest_process(site) as process:
        feed = threading.Thread(target=send, args=(mosquitto.url, numbered(range(count))))
        feed.start()
        wait_until(lambda: len(samples(site)))
    feed.join()
    before = len(samples(site))
    with ingest_process(site):
        wait_until(lambda: len(samples(site)) > min(before, count - 1))
    with ingest_process(site) as process:
        wait_for_values(site, range(count))
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
    assert "Traceback" not in (site.folder / "log").read_text()


@pytest.mark.parametrize("protocol", ["5", "3.1.1"])
def test_a_message_with_no_time_is_not_doubled_by_dying_before_the_acknowledgement(
    tmp_path, mosquitto, monkeypatch, protocol
):
    site = new_site(tmp_path, f'[mqtt]\nurl = "{mosquitto.url}"\nprotocol = "{protocol}"')
    commit = MessageWriter.commit
    with monkeypatch.context() as patch:
        patch.setattr(MessageWriter, "commit", lambda *arguments: not commit(*arguments))
        with ingesting(site):
            send(mosquitto.url, [f"air {THERMOMETER}=1".encode()])
            wait_for_values(site, [1])
    with ingesting(site):
        send(mosquitto.url, [f"air {THERMOMETER}={value}".encode() for value in (1, 2)])
        wait_until(lambda: 2 in values(site))
    assert values(site) == [1, 1, 2]


def test_a_locked_database_leaves_messages_with_the_broker(site, mosquitto, caplog):
    site.store = Store(site.store.url, patience=0.1)
    with closing(sqlite3.connect(site.store.file, isolation_level=None)) as other:
        with ingesting(site):
            other.execute("BEGIN IMMEDIATE")
            send(mosquitto.url, numbered(range(30)))
            wait_until(lambda: "locked" in caplog.text)
        assert values(site) == []
        caplog.clear()
        with ingesting(site, wait=False):
            wait_until(lambda: "locked" in caplog.text)
            other.execute("ROLLBACK")
            wait_for_values(site, range(30))


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit")
def test_a_disk_that_takes_no_more_loses_nothing(site, mosquitto):
    with ingest_process(site) as process:
        limits = resource.prlimit(process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (4096, limits[1]))
        send(mosquitto.url, numbered(range(500)))
        wait_until(lambda: "cannot be used" in (site.folder / "log").read_text())
        assert values(site) == []
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, limits)
        wait_for_values(site, range(500))


def test_a_postgresql_crash_loses_nothing(tmp_path, mosquitto, caplog):
    with Postgres() as server:
        site = new_site(tmp_path, f'database_url = "{server.url()}"\nmqtt.url = "{mosquitto.url}"')
        with ingesting(site):
            send(mosquitto.url, numbered(range(5)))
            wait_for_values(site, range(5))
            server.stop()
            send(mosquitto.url, [b"{", *numbered(range(5, 10))])
            wait_until(lambda: "cannot be used" in caplog.text)
            server.start()
            wait_for_values(site, range(10))
        assert [each.content for each in refused(site)] == [b"{"]
        site.store.close()


def test_order_and_repeats_change_nothing_and_another_value_is_reported(site, mosquitto):
    with ingesting(site):
        send(mosquitto.url, numbered([3, 1, 3, 0]))
        wait_for_values(site, [0, 1, 3])
        send(mosquitto.url, [message(1, **{THERMOMETER: 9}), *numbered([0, 2])])
        wait_for_values(site, range(4))
    with site.store.read() as connection:
        assert [(c.held, c.offered) for c in conflicts.listed(connection)] == [(1, 9)]


def test_it_works_with_the_embedded_broker(tmp_path):
    with Amqtt(tmp_path / "broker") as broker:
        site = new_site(tmp_path, f'mqtt.url = "{broker.url}"')
        burst = {
            "time": "2006-05-01T12:00:00Z",
            "rate_hz": 100,
            "values": {"G1_L_L": [1.5] * 30000},
        }
        with ingesting(site):
            send(broker.url, [b"{", *numbered(range(400)), json.dumps(burst).encode()])
            wait_for_values(site, range(400))
            wait_for_values(site, [1.5] * 30000, "G1_L_L")
    assert [each.content for each in refused(site)] == [b"{"]
