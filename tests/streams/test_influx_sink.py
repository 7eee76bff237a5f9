"""Publishing to a real InfluxDB 1.x, and to a mock for what only other versions do."""

import base64
import json
import os
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
import trustme

from connectors.batch import Batch
from connectors.influx.client import Influx, InfluxError
from connectors.influx.settings import InfluxSettings
from connectors.store import outbox
from connectors.store.derived import results
from connectors.store.readings import add_batch
from flows.publish import publishing
from flows.publish.publishing import Point, publish, queue_points
from flows.service.stream_checks import check_influx
from tests.servers import Influxd, free_port, wait_until
from tests.streams.rig import BRIDGE, NANO, T0, THERMOMETER, mock_influx, new_site
from tests.support import MOCKUP_FILE, spanwatch
from twin.checks.assessment import Assessment


def site_on(folder, url, more=""):
    return new_site(folder, f'[influx]\nurl = "{url}"\n{more}')


@pytest.fixture
def site(tmp_path, influxd):
    return site_on(tmp_path, influxd.url)


def store(site, seconds, replace=False, station=None, **columns):
    stamps = T0 * NANO + np.rint(np.array(seconds) * NANO).astype(np.int64)
    columns = {name: np.array(column, float) for name, column in columns.items()}
    batch = Batch(stamps, "utc", columns, station=station)
    with site.store.write() as connection:
        add_batch(connection, site.bridge(BRIDGE), batch, replace=replace)


def queue(site, *points):
    with site.store.write() as connection:
        queue_points(connection, site, BRIDGE, points)


def result(second, value=1.0):
    return Point("result", {}, {"value": value}, (T0 + second) * NANO)


def published(influxd, sensor=THERMOMETER):
    rows = influxd.query("SELECT * FROM spanwatch_readings")
    return {row["time"] // NANO - T0: row["value"] for row in rows if row["sensor"] == sensor}


def waiting(site):
    with site.store.read() as connection:
        return sum(backlog.count for backlog in outbox.backlogs(connection))


def edit(site, old="", new="", more=""):
    text = MOCKUP_FILE.read_text().replace(old, new) + more
    (site.folder / "bridges" / "bridge.toml").write_text(text)


def test_readings_are_floats_in_reported_units_and_are_sent_once(site, influxd):
    store(site, [0], LC_B=[20])
    assert publish(site).points == 1
    store(site, [60], LC_B=[20.1])
    assert [publish(site).points for _ in range(2)] == [1, 0]
    first, second = influxd.query("SELECT * FROM spanwatch_readings")
    kilonewtons = pytest.approx(20 * 4.4482216)
    assert first == {
        "time": T0 * NANO,
        "bridge": BRIDGE,
        "sensor": "LC_B",
        "quantity": "force",
    } | dict.fromkeys(("value", "min", "max"), kilonewtons)
    assert second["value"] == pytest.approx(20.1 * 4.4482216)
    assert {row["fieldType"] for row in influxd.query("SHOW FIELD KEYS")} == {"float"}


def test_a_peak_survives_however_the_waveform_is_split(site, influxd, monkeypatch):
    monkeypatch.setattr(publishing, "WINDOW_SIZE", 70)
    seconds, strain = np.arange(1000) / 100, np.zeros(1000)
    strain[[512, 733]] = 200, -30
    for part in (slice(550), slice(550, None)):
        store(site, seconds[part], G1_L_L=strain[part])
        publish(site)
    assert published(influxd, "G1_L_L") == pytest.approx(
        dict.fromkeys(range(10), 0) | {5: 2, 7: -0.3}
    )
    (month,) = influxd.query('SELECT max("max"), min("min") FROM spanwatch_readings')
    assert (month["max"], month["min"]) == pytest.approx((200, -30))


def test_late_and_corrected_readings_are_published(site, influxd):
    store(site, [0, 10**6], **{THERMOMETER: [1, 2]})
    publish(site)
    store(site, [0, 5], replace=True, **{THERMOMETER: [3, 4]})
    publish(site)
    assert published(influxd) == {0: 3, 5: 4, 10**6: 2}


def test_an_edited_bridge_file_leaves_no_stale_point(site, influxd):
    awkward = "LC 'B', \"east\"=\\"
    renamed = f'id = {json.dumps(awkward)}\nchannel = "LC_B"'
    edit(site, 'id = "LC_B"', renamed)
    store(site, [0, 60], LC_B=[1, 1], **{THERMOMETER: [1, 2]})
    assert publish(site).points == 4
    edit(site, more='\n[[loggers]]\nid = "main"\nclock = [{add = "10 s"}]\n')
    assert publish(site).warnings == []
    rows = influxd.query("SELECT * FROM spanwatch_readings")
    assert sorted((row["sensor"], row["time"] // NANO - T0) for row in rows) == [
        (sensor, second) for sensor in ("LC_B", THERMOMETER) for second in (10, 70)
    ]


def test_a_slow_sender_with_an_older_bridge_file_leaves_no_old_value(site, influxd, monkeypatch):
    store(site, [0], LC_B=[1])
    publish(site)
    store(site, [1], LC_B=[2])
    write = Influx.write

    def overtaken(influx, lines):
        monkeypatch.setattr(Influx, "write", write)
        edit(site, 'reading = "kip"', 'reading = "kN"')
        publish(site)
        write(influx, lines)

    monkeypatch.setattr(Influx, "write", overtaken)
    publish(site)
    publish(site)
    assert published(influxd, "LC_B") == {0: 1, 1: 2}


def test_points_held_by_a_killed_sender_are_sent_by_the_next(tmp_path, influxd):
    arrived, killed = threading.Event(), threading.Event()

    def never_answer(*_):
        arrived.set()
        killed.wait(60)
        return 503, b""

    with mock_influx(never_answer) as url:
        site = site_on(tmp_path, influxd.url)
        store(site, [0], **{THERMOMETER: [1]})
        queue(site, result(0))
        settings = {"SPANWATCH_INFLUX__URL": url, "SPANWATCH_INFLUX__TIMEOUT": "2 s"}
        command = [sys.executable, "-m", "spanwatch", "--site", site.folder, "republish"]
        with subprocess.Popen(command, env=os.environ | settings) as sender:
            assert arrived.wait(120)
            sender.kill()
        killed.set()
    wait_until(lambda: publish(site) and not waiting(site))
    assert (len(influxd.query("SELECT * FROM result")), published(influxd)) == (1, {0: 1})


def test_a_doubtful_sensor_or_broken_file_holds_up_nothing_else(site, influxd):
    (site.folder / "bridges" / "a-broken.toml").write_text("id = ")
    store(site, [0], station="one", LC_B=[1], **{THERMOMETER: [1]})
    store(site, [1], station="two", LC_B=[2])
    assert len(publish(site).warnings) == 2
    assert (published(influxd), published(influxd, "LC_B")) == ({0: 1}, {})


def test_an_outage_delays_and_loses_nothing(site, influxd):
    influxd.kill()
    for second in range(3):
        store(site, [second], **{THERMOMETER: [second]})
        queue(site, result(0, second))
        assert "no answer" in publish(site).error
    influxd.start()
    assert publish(site).error is None
    assert published(influxd) == {0: 0, 1: 1, 2: 2}
    assert [row["value"] for row in influxd.query("SELECT * FROM result")] == [2]  # in order
    assert waiting(site) == 0


def test_a_stop_leaves_the_rest_for_the_next_call(site, influxd):
    store(site, [0], **{THERMOMETER: [1]})
    (stop := threading.Event()).set()
    assert publish(site, stop=stop).error
    publish(site)
    assert published(influxd) == {0: 1}


def test_republish_fills_an_emptied_server(site, influxd):
    store(site, [0, 1], **{THERMOMETER: [1, 2]})
    with site.store.write() as connection:
        results.keep_assessment(connection, Assessment(BRIDGE, T0, (), (), ()), T0, live=True)
    publish(site)
    influxd.query("DROP DATABASE spanwatch")
    done = spanwatch("republish", "--json", cwd=site.folder)
    assert (done.returncode, json.loads(done.stdout)["warnings"]) == (0, [])
    assert [row["time"] for row in influxd.query("SELECT * FROM spanwatch_status")] == [T0 * NANO]
    assert published(influxd) == {0: 1, 1: 2}


@pytest.mark.parametrize("settings", ["", "[influx]\npublish = false\nurl = '{url}'"])
def test_without_a_sink_nothing_is_queued(tmp_path, settings):
    site = new_site(tmp_path, settings.format(url=f"http://127.0.0.1:{free_port()}"))
    queue(site, result(0))
    assert (waiting(site), publish(site).error) == (0, None)


def test_a_partial_write_is_reported_and_blocks_nothing(site, influxd):
    influxd.write(f'clash value="text" {T0 * NANO}')
    queue(
        site, result(0), Point("clash", {}, {"value": 1}, T0 * NANO), result(1, np.nan), result(2)
    )
    (warning,) = publish(site).warnings
    assert "type conflict" in warning
    assert (len(influxd.query("SELECT * FROM result")), waiting(site)) == (2, 0)


def test_points_older_than_the_server_keeps_block_nothing(site, influxd):
    influxd.query("CREATE DATABASE spanwatch WITH DURATION 30d")
    queue(site, result(0), result(int(time.time()) - T0))
    assert "beyond retention" in publish(site).warnings[0]
    assert (len(influxd.query("SELECT * FROM result")), waiting(site)) == (1, 0)


def test_a_body_too_large_for_the_server_is_split(site, influxd):
    influxd.stop()
    influxd.start("max-body-size = 2000")
    queue(site, *map(result, range(200)))
    assert publish(site).warnings == []
    assert len(influxd.query("SELECT * FROM result")) == 200


def test_users_text_stays_text_in_line_protocol(site, influxd):
    texts = ["a b,c=d", 'say "x"', "x\nstray value=1", "ends in \\", "µε\u2028'; --"]
    queue(site, *(Point("m", {"at": t}, {"note": t}, n) for n, t in enumerate(texts)))
    assert publish(site).warnings == []
    rows = influxd.query("SELECT * FROM m")
    assert [row["note"] for row in rows] == [text.replace("\n", " ") for text in texts]
    assert [row["at"] for row in rows] == [t.replace("\n", "␊").replace("\\", "⧵") for t in texts]
    assert influxd.query("SHOW MEASUREMENTS") == [{"name": "m"}]


def test_version_2_rejecting_a_whole_batch_costs_only_the_bad_line(tmp_path):
    taken = []

    def answer(path, parameters, body, headers):
        if "bad" in body:
            return 400, {"code": "invalid", "message": "unable to parse 'bad'"}
        taken.extend(body.split("\n"))
        return 204, b""

    with mock_influx(answer) as url:
        site = site_on(tmp_path, url)
        queue(site, *map(result, range(9)), Point("bad", {}, {"v": 1}, 0), result(9))
        assert len(publish(site).warnings) == 1
    assert len(set(taken)) == len(taken) == 10


@pytest.mark.parametrize(
    "reply",
    [
        (200, b"<html>Sign in</html>"),
        (200, {"error": "engine is closed"}),
        (400, b"Client sent an HTTP request to an HTTPS server."),
        (401, {"error": "authorization failed"}),
        (429, b""),
        (500, {"error": "timeout"}),
    ],
)
def test_a_reply_that_is_not_success_keeps_the_points(tmp_path, reply):
    with mock_influx(lambda *_: reply) as url:
        site = site_on(tmp_path, url)
        queue(site, result(0))
        assert publish(site).error
        with pytest.raises(InfluxError):
            check_influx(site)
    assert waiting(site) == 1


def test_a_server_that_cannot_delete_still_gets_the_new_points(tmp_path):
    taken = []

    def answer(path, parameters, body, headers):
        taken.append(body)
        return (204, b"") if path == "/write" else (500, b"DELETE: not implemented")

    with mock_influx(answer) as url:
        site = site_on(tmp_path, url)
        store(site, [0], LC_B=[1])
        publish(site)
        edit(site, 'reading = "kip"', 'reading = "kN"')
        assert "could not be removed" in publish(site).warnings[0]
    assert "value=1.0," in taken[-1]


@pytest.mark.parametrize(
    ("credentials", "header"),
    [
        ({"token": "t0k"}, "Token t0k"),
        ({"username": "any", "token": "t0k"}, f"Basic {base64.b64encode(b'any:t0k').decode()}"),
        ({}, None),
    ],
)
def test_how_a_token_is_sent(credentials, header):
    seen = []
    with (
        mock_influx(lambda *call: seen.append(call[3]["Authorization"]) or (204, b"")) as url,
        Influx(InfluxSettings(url=url, **credentials)) as influx,
    ):
        influx.write(["m v=1 1"])
    assert seen == [header]


def test_tls_and_a_password(tmp_path):
    authority, pem = trustme.CA(), tmp_path / "server.pem"
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    with Influxd(tmp_path / "influxd") as server:
        server.query("CREATE USER ann WITH PASSWORD 's3:cr@t' WITH ALL PRIVILEGES")
        server.stop()
        server.start(f'auth-enabled = true\nhttps-enabled = true\nhttps-certificate = "{pem}"')
        url, trust = server.url.replace("http://", "https://ann@"), 'ca_file = "../ca.pem"\n'

        site = site_on(tmp_path / "right", url, trust + 'password = "s3:cr@t"')
        assert "has no database" in check_influx(site)[0]
        queue(site, result(0))
        assert (publish(site).error, waiting(site)) == (None, 0)
        assert "accepts writes" in check_influx(site)[0]

        with pytest.raises(InfluxError, match="authorization failed") as refusal:
            check_influx(site_on(tmp_path / "wrong", url, trust + 'password = "wr0ng"'))
        assert "wr0ng" not in str(refusal.value)
        with pytest.raises(InfluxError, match="verify failed"):
            check_influx(site_on(tmp_path / "untrusting", url))
