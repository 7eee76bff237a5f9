"""A program written against release 0.1.0 keeps working: each call is as its manual showed it."""

import json
import threading
import urllib.request
from datetime import UTC, datetime
from pathlib import Path
from typing import get_type_hints

import pytest

import spanwatch
from spanwatch.cli import cli
from tests.released.write_site import ID, NOW
from tests.servers import free_port, wait_until
from tests.support import spanwatch as run

INTERFACE = json.loads(Path(__file__).with_name("interface-0.1.0.json").read_text(encoding="utf-8"))
INSTANT = datetime(2006, 8, 1, tzinfo=UTC).timestamp()


def lacking(document, kind):
    optional = {"reasons", "reason", "design_checks"}
    return set(INTERFACE["keys"][kind]) - optional - set(document)


def test_no_name_or_key_has_gone():
    assert set(INTERFACE["names"]) <= set(spanwatch.__all__)
    for name, keys in INTERFACE["keys"].items():
        assert set(keys) <= set(get_type_hints(getattr(spanwatch, name))), name


def test_no_command_or_option_has_gone():
    for words, options in INTERFACE["commands"].items():
        command = cli
        for word in words.split()[1:]:
            command = command.commands[word]
        spellings = {name for each in command.params for name in (*each.opts, *each.secondary_opts)}
        assert set(options) <= spellings, words


def test_the_exit_statuses(site):
    assert run("status", ID, cwd=site.folder).returncode == 0  # though the bridge is critical
    assert run("status", "misspelt", cwd=site.folder).returncode == 2
    unwritable = site.folder / "spanwatch.toml" / "backup.db"
    assert run("backup", unwritable, cwd=site.folder).returncode == 1


def test_the_python_api(site, tmp_path):
    bridge = spanwatch.load_bridge(site.folder / "bridges" / "vt-mockup.toml")
    assert (bridge.id, bridge.timezone) == (ID, "America/New_York")
    assert bridge.name == "Virginia Tech deck panel mockup"
    assert list(bridge.spans_m) == pytest.approx([39 * 0.3048])
    assert [len(each) for each in (bridge.lines, bridge.joints, bridge.sensors)] == [2, 4, 9]
    prediction = spanwatch.predict(bridge, at=["2006-05-01", "75 year"], x="20 ft", line="G1")
    assert not lacking(prediction, "Prediction")
    assert [lacking(state, "State") for state in prediction["states"]] == [set(), set()]

    api = spanwatch.Site(site.folder)
    assert (api.folder, api.bridge_ids(), api.bridge(ID).id) == (site.folder, [ID], ID)
    (tmp_path / "late.csv").write_text("time,LC_B\n10/05/2006 09:30,12\n", encoding="utf-8")
    imported = api.import_files(
        ID, tmp_path.glob("*.csv"), replace=False, logger=None, date_order="day-first"
    )
    assert not lacking(imported, "Imported")
    assert imported["stored"] == 1
    kips = api.readings(ID, "LC_B", start="2006-05-10 09:15", until="2006-05-10 09:45", raw=True)
    assert (kips.tolist(), kips.attrs["unit"]) == ([12], "kip")
    strain = api.readings(ID, "G1_B_L", start="2006-04-01", wire=None)
    assert strain.attrs["unit"] == "microstrain"

    for status in (api.monitor(ID, as_of=strain.index[-1], recalibrate=False), api.status(ID)):
        assert not lacking(status, "Status")
        assert not lacking(status["checks"][0], "Check")
        assert not lacking(status["sensors"][0], "SensorHealth")
    assert api.predict(ID, at="2006-05-01", x="20 ft", calibrated=True)["basis"] == "calibrated"
    assert not lacking(api.alerts(ID, resolved=True)[0], "Alert")
    assert api.acknowledge(6, by="a script", note="seen")["state"] == "acknowledged"
    assert not lacking(api.reanalyze(site.folder / "load-tests" / "reopening.toml"), "Reanalysis")
    assert api.report(ID, tmp_path / "report.html").is_file()
    with pytest.raises(spanwatch.InputError) as raised:
        api.status("misspelt")
    assert isinstance(raised.value, spanwatch.SpanwatchError)
    assert isinstance(raised.value, ValueError)


def test_the_addresses_of_the_pages(site):
    from flows.reports.reporting import serve_pages

    def get(path):
        try:
            with urllib.request.urlopen(f"http://127.0.0.1:{port}{path}") as reply:
                return reply.read().decode()
        except OSError:
            return ""

    port, stop = free_port(), threading.Event()
    server = threading.Thread(target=serve_pages, args=(site, "127.0.0.1", port, None, stop))
    server.start()
    try:
        wait_until(lambda: get("/health") == "ok\n")
        assert f"bridges/{ID}" in get("/")
        assert "LC_B" in get(f"/bridges/{ID}")
    finally:
        stop.set()
        server.join()


def test_rate(site):
    from twin.rating import rate

    bridge = site.bridge(ID)
    result = rate(bridge, INSTANT)
    assert 0 < result.inventory < result.operating
    assert not result.reason
    governing = result.ratings[0].governing
    assert governing.limit_state
    assert governing.line in ("G1", "G2")
    assert 0 <= governing.x <= 39 * 0.3048
    steps = governing.sheets[-1].steps
    shown = [
        (step.name, step.symbol, step.formula, step.shown("US"), step.clause) for step in steps
    ]
    assert all(name and value for name, _, _, value, _ in shown)
    lanes = {"G1": 2.0, "G2": 2.0}
    heavier = rate(bridge, INSTANT, ensemble=None, cracks=(), distribution=lanes)
    assert heavier.inventory < result.inventory


def test_under_point_load(site):
    from twin.rating import under_point_load

    result = under_point_load(site.bridge(ID), INSTANT, line="G1", x=4.72)
    assert result.failures[0]
    rows = [
        (group.title, capacity.method, capacity.value or capacity.reason)
        for group in result.capacities
        for capacity in group.capacities
    ]
    assert rows
    assert all(map(all, rows))


def test_the_feed_the_store_and_a_run(site, monkeypatch):
    from connectors.readings import converted, raw_samples, reading_digest_key, windows
    from connectors.simulator.feed import Feed, first_reading
    from connectors.store.changes import mark_done, pending
    from connectors.store.readings import add_batch, add_batches
    from connectors.store.retention import drop_waveforms, horizon
    from flows.monitoring import monitor
    from flows.site import Site

    monkeypatch.chdir(site.folder)
    bridge = Site(".").bridge("vt-mockup")
    feed, start = Feed(bridge, seed=3), first_reading(bridge)
    assert feed.truth
    assert list(feed.batches(start, start + 86_400))
    assert monitor(site, ID).status == "critical"

    gauge, fast, since = bridge.sensor("G1_B_L"), bridge.sensor("G1_L_L"), int(NOW + 1) * 10**9
    first, *others = feed.batches(NOW + 3600, NOW + 86_400)
    with site.store.write() as connection:
        mark_done(connection, bridge.id, "a script", pending(connection, bridge, "a script").token)
        stored = add_batch(connection, bridge, first).stored
        assert stored + add_batches(connection, bridge, others).stored > 23 * 8
    with site.store.read() as connection:
        assert pending(connection, bridge, "a script").ranges[gauge.id]
        assert len(raw_samples(connection, bridge, gauge, since).values) == 23
        parts = windows(connection, bridge, gauge, since)
        assert sum(len(converted(connection, bridge, gauge, *part).times) for part in parts) == 23
    assert reading_digest_key(bridge, gauge) != reading_digest_key(bridge, fast)
    with site.store.write() as connection:
        assert horizon(connection, bridge.id) is None
        assert drop_waveforms(connection, bridge, since) > 0
        assert horizon(connection, bridge.id) <= since
