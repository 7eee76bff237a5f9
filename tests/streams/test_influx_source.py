"""Pulling from a real InfluxDB 1.x, and from a mock for what only other versions do."""

import re
import time

import httpx
import numpy as np
import pytest

from connectors.batch import Batch
from connectors.influx import source as source_module
from connectors.influx.client import Influx
from connectors.influx.lines import Point, point_line
from connectors.influx.raw import write_raw
from connectors.store.raw import conflicts
from connectors.store.raw.sources import stored_sources
from flows.ingest import influx_sources
from flows.ingest.stream_writer import Intake
from flows.service.stream_checks import check_influx
from flows.site import Site
from tests.servers import wait_until
from tests.streams.rig import (
    BRIDGE,
    NANO,
    T0,
    THERMOMETER,
    ingest_process,
    ingesting,
    mock_influx,
    new_site,
    samples,
    values,
    wait_for_values,
)
from twin.errors import SpanwatchError

HOUR, DAY = 3600, 86400


@pytest.fixture(autouse=True)
def eager_late_checks(monkeypatch):
    monkeypatch.setattr(influx_sources, "LATE_CHECK_SHARE", 1.0)


def raw(seconds, value=None):
    return "\n".join(
        f"spanwatch_raw,bridge={BRIDGE} {THERMOMETER}={s if value is None else value} "
        f"{(T0 + s) * NANO}"
        for s in seconds
    )


def site_on(folder, url, more=""):
    return new_site(folder, f'[influx]\nurl = "{url}"\npoll_interval = "0.1 s"\n{more}')


def poller(site):
    return influx_sources.Puller(Intake(site), Influx(site.settings.influx)).poll


def test_raw_batches_come_back_as_they_were_written(tmp_path, influxd, monkeypatch):
    monkeypatch.setattr(source_module, "ROWS_PER_SERIES", 50)
    site = site_on(tmp_path, influxd.url)
    slow = Batch((T0 + HOUR * np.arange(120)) * NANO, "utc", {THERMOMETER: np.arange(120) / 7})
    slow.values[THERMOMETER][5] = np.nan
    fast = Batch(T0 * NANO + 10**7 * np.arange(333) + 1, "utc", {"G1_L_L": np.sin(np.arange(333))})
    with Influx(site.settings.influx) as influx:
        write_raw(influx, BRIDGE, slow)
        write_raw(influx, BRIDGE, fast, "fast logger")
        write_raw(influx, "another", slow.rows(slice(3)))
    poller(site)()
    assert values(site) == np.delete(slow.values[THERMOMETER], 5).tolist()
    assert samples(site, "G1_L_L").times.tolist() == fast.stamps.tolist()
    assert values(site, "G1_L_L") == fast.values["G1_L_L"].tolist()


def test_late_points_are_caught_and_changed_ones_reported(tmp_path, influxd):
    site = site_on(tmp_path, influxd.url)
    poll = poller(site)
    poll()  # before there is a database
    influxd.write(raw([0, 5 * DAY]))
    poll()
    poll()
    influxd.write(raw([1, DAY]))
    poll()
    assert values(site) == [0, 1, DAY, 5 * DAY]
    influxd.write(raw([DAY], value=7))
    poll()
    with site.store.read() as connection:
        assert [(c.held, c.offered) for c in conflicts.listed(connection)] == [(DAY, 7)]
    influxd.write(raw([2, 30 * DAY]))
    poller(site)()  # as after a restart
    assert values(site) == [0, 1, 2, DAY, 5 * DAY, 30 * DAY]


def test_a_point_from_a_wrong_clock_does_not_hide_the_others(tmp_path, influxd):
    site = site_on(tmp_path, influxd.url, 'sources = [{measurement="spanwatch_raw", late="1 min"}]')
    now, poll = int(time.time()) - T0, poller(site)
    influxd.write(raw([now - 2 * HOUR, now + 5 * HOUR, now + 900 * DAY]))
    poll()
    influxd.write(raw([now - HOUR]))
    poll()
    assert values(site) == [now - 2 * HOUR, now - HOUR, now + 5 * HOUR]


def test_an_outage_of_the_source_only_delays(tmp_path, influxd, caplog):
    site, heard = site_on(tmp_path, influxd.url), []
    influxd.write(raw(range(3)))
    with ingesting(site, lambda bridge_id, batches: heard.append(bridge_id)):
        wait_for_values(site, range(3))
        influxd.kill()
        wait_until(lambda: "no answer from InfluxDB" in caplog.text)
        influxd.start()
        influxd.write(raw(range(3, 6)))
        wait_for_values(site, range(6))
    assert heard == [BRIDGE, BRIDGE]  # and not for points that were read twice


def test_kill_9_in_mid_pull_loses_and_doubles_nothing(tmp_path, influxd):
    site, seconds = site_on(tmp_path, influxd.url), range(0, 12_000 * 60, 60)
    influxd.write(raw(seconds))
    with ingest_process(site):
        wait_until(lambda: len(samples(site)))
    poller(site)()
    assert values(site) == list(seconds)


def test_users_names_stay_names_in_queries(tmp_path, influxd):
    measurement, key, wanted = 'my "data"; x', "it's a,key", "x' OR ''='"
    entry = f"""
        [[influx.sources]]
        measurement = '''{measurement}'''
        bridge = "{BRIDGE}"
        database = "field data"
        tags = {{ "{key}" = "{wanted}" }}
        channel = "{{gauge}}"
    """
    site = site_on(tmp_path, influxd.url, entry)
    points = [
        Point(measurement, {key: tag, "gauge": THERMOMETER}, {"t": n, "note": "a"}, (T0 + n) * NANO)
        for n, tag in enumerate([wanted, "x", wanted])
    ]
    influxd.write("\n".join(map(point_line, points)), "field data")
    poller(site)()
    assert values(site) == [0, 2]
    assert check_influx(site)[1].endswith(f"the channels: {THERMOMETER}")


def test_a_retention_policy_and_an_earlier_start(tmp_path, influxd):
    influxd.write("other v=1 1")
    influxd.query('CREATE RETENTION POLICY "for ever" ON spanwatch DURATION INF REPLICATION 1')
    target = {"db": "spanwatch", "rp": "for ever"}
    lines = raw([0, 30 * DAY])
    httpx.post(f"{influxd.url}/write", params=target, content=lines, trust_env=False)
    entry = 'sources = [{{measurement="spanwatch_raw", retention_policy="for ever", since={}}}]'
    site = site_on(tmp_path, influxd.url, entry.format("2006-05-02"))
    poller(site)()
    assert values(site) == [30 * DAY]
    settings = tmp_path / "spanwatch.toml"
    settings.write_text(settings.read_text().replace("2006-05-02", "2006-04-01"))
    poller(Site(tmp_path))()
    assert values(site) == [0, 30 * DAY]


def test_tags_name_the_channels_and_whole_numbers_are_readings(tmp_path, influxd):
    site = site_on(tmp_path, influxd.url, f'sources = [{{measurement="vw", bridge="{BRIDGE}"}}]')
    influxd.write(f'vw,gauge=G1,host=a hz=870.2,n=17i,ok=true,note="x" {T0 * NANO}')
    poller(site)()
    with site.store.read() as connection:
        found = stored_sources(connection, site.bridge(BRIDGE))
    assert sorted(each.column for each in found) == ["G1.hz", "G1.n"]


@pytest.mark.parametrize(
    ("entry", "cause"),
    [('measurement = "wv"', "no such measurement"), ('measurement = "vw"', "give it a `bridge`")],
)
def test_a_source_that_would_give_nothing_fails_the_check(tmp_path, influxd, entry, cause):
    influxd.write(f"vw hz=1 {T0 * NANO}")
    with pytest.raises(SpanwatchError, match=cause):
        check_influx(site_on(tmp_path, influxd.url, f"sources = [{{{entry}}}]"))


def test_a_servers_limits_on_rows_and_points_lose_nothing(tmp_path, influxd):
    influxd.write(raw(range(0, 900 * 60, 60)))
    influxd.stop()
    influxd.start("max-row-limit = 10\n[coordinator]\nmax-select-buckets = 100")
    site = site_on(tmp_path, influxd.url)
    poll = poller(site)
    poll()
    influxd.write(raw([30]))
    poll()
    assert values(site) == [0, 30, *range(60, 900 * 60, 60)]


def relay(influxd, path, parameters):
    reply = httpx.get(influxd.url + path, params=parameters, trust_env=False)
    return reply.status_code, reply.content


@pytest.mark.parametrize("status", [200, 500])
def test_version_3s_file_limit_narrows_the_window(tmp_path, influxd, status):
    seconds, refusals = range(0, 20 * DAY, 6 * HOUR), []
    influxd.write(raw(seconds))

    def answer(path, parameters, *_):
        if bounds := re.search(r"time >= (\d+) AND time < (\d+)", parameters["q"]):
            start, end = map(int, bounds.groups())
            if sum(start <= (T0 + s) * NANO < end for s in seconds) > 12:  # 72 hours' worth
                refusals.append(parameters)
                error = "External error: Query would exceed file limit of 432 parquet files."
                return status, {"results": [{"statement_id": 0, "error": error}]}
        return relay(influxd, path, parameters)

    with mock_influx(answer) as url:
        site = site_on(tmp_path, url)
        poller(site)()
    assert refusals
    assert values(site) == list(seconds)


@pytest.mark.parametrize(
    "damage",
    [
        lambda reply: (200, reply[: len(reply) // 2]),
        lambda reply: (200, reply[: len(reply) // 2], len(reply)),
        lambda reply: (200, b""),
        lambda reply: (200, b"{}"),
        lambda reply: (200, b"<html>Sign in</html>"),
        lambda reply: (200, reply.replace(b'"values"', b'"partial":true,"values"')),
        lambda reply: (200, reply + b'{"results":[{"error":"shard is closed"}]}'),
        lambda reply: (503, b"busy"),
    ],
)
def test_a_damaged_reply_moves_no_watermark(tmp_path, damage, caplog):
    rows, healthy = [[(T0 + s * 30 * DAY) * NANO, s] for s in range(3)], []

    def answer(path, parameters, *_):
        if parameters["q"].startswith("SHOW"):
            return 200, {"results": [{"series": [{"columns": ["fieldKey"], "values": [["a"]]}]}]}
        start, end = map(int, re.findall(r"time [<>]=? (\d+)", parameters["q"]))
        inside = [row for row in rows if start <= row[0] < end]
        if not inside or "count" in parameters["q"]:
            return 200, {"results": [{}]}
        series = f'{{"columns":["time","{THERMOMETER}"],"values":{inside}}}'
        reply = f'{{"results":[{{"series":[{series}]}}]}}\n'.encode()
        return (200, reply) if healthy else damage(reply)

    with mock_influx(answer) as url:
        site = site_on(tmp_path, url)
        poll = poller(site)
        poll()
        assert values(site) == []
        assert "trying again" in caplog.text
        healthy.append(True)
        poll()
    assert values(site) == [0, 1, 2]
