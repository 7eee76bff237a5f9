import json
import re
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest
from click.testing import CliRunner

import spanwatch
from connectors.notifications.message import alert_document
from flows.alerts.alerting import read_alerts
from flows.monitoring import monitor
from spanwatch.cli import cli
from spanwatch.commands.backtest import command
from tests.flows.sensors_alone.support import HEAD, ID, TILT, batch, day, pier, quiet
from tests.support import ROOT, make_site
from twin.units import DAY


def contents(site):
    with closing(sqlite3.connect(site.store.file)) as connection:
        files = sorted(path for path in site.folder.rglob("*") if ".db" not in path.name)
        return list(connection.iterdump()), files


@pytest.fixture
def site(tmp_path):
    days, values = quiet(12)
    values[(days > 3.2) & (days < 4.5)] += 0.15
    values[(days > 4.2) & (days < 4.5)] += 0.1
    return pier(tmp_path, TILT, batch(days, values))


def test_it_lists_what_the_service_raises_and_changes_nothing(site):
    untouched = contents(site)
    found = spanwatch.Site(site.folder).backtest(ID, until="2026-01-12", every=timedelta(days=1))
    assert contents(site) == untouched
    (alert,) = (each for each in found["alerts"] if each["check"] == "sensor-limit")
    events = [(event["at"][:10], event["action"]) for event in alert["events"]]
    assert events == [
        ("2026-01-05", "opened"),
        ("2026-01-06", "worsened"),
        ("2026-01-08", "resolved"),
    ]
    assert (alert["active_s"], alert["worst_severity"], found["runs"]) == (3 * DAY, "critical", 11)

    for number in range(1, 12):
        monitor(site, ID, day(number))
    raised = sorted(map(alert_document, read_alerts(site, resolved=True)), key=lambda a: a["id"])
    assert [{key: each[key] for key in raised[0]} for each in found["alerts"]] == raised
    monitored = contents(site)
    assert spanwatch.Site(site.folder).backtest(ID, until="2026-01-12") == found
    assert contents(site) == monitored


def test_the_command_words_each_alert(site):
    arguments = [ID, "--site", str(site.folder), "--from", "2026-01-04", "--every", "12 h"]
    text = CliRunner().invoke(command, arguments, catch_exceptions=False).stdout
    assert "CRITICAL (structure): sensor limit at S" in text
    assert "past its critical limit of 0.3 deg" in text
    document = json.loads(CliRunner().invoke(command, [*arguments, "--json"]).stdout)
    assert (document["from"], document["every_s"]) == ("2026-01-04T00:00:00Z", DAY / 2)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"until": "2025-01-01"}, "nothing to replay"),
        ({"start": "2027-01-01"}, "nothing to replay"),
        ({"every": "0 s"}, "too short"),
        ({"every": "1 s"}, "over 100,000 runs"),
    ],
)
def test_a_backtest_that_cannot_be_run_is_refused(site, given, message):
    with pytest.raises(spanwatch.InputError, match=message):
        spanwatch.Site(site.folder).backtest(ID, **given)


def test_it_makes_no_store(tmp_path):
    with pytest.raises(spanwatch.InputError, match="has no store yet"):
        spanwatch.Site(make_site(tmp_path, HEAD + TILT)).backtest(ID)
    assert [path.name for path in tmp_path.iterdir()] == ["bridges"]


def test_the_manuals_page_runs_as_written(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "sensors-alone.md").read_text(encoding="utf-8")
    rows = (
        f"2026-01-{1 + n // 24:02} {n % 24:02}:00,{n / 500},{n % 7},{n % 9}" for n in range(120)
    )
    (tmp_path / "pier.csv").write_text("\n".join([re.search("`(time,.*?)`", page)[1], *rows]))
    monkeypatch.chdir(tmp_path)
    output = ""
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL)[:3]:
        if kind == "toml":
            (tmp_path / "site/bridges/pier-9.toml").write_text(block)
        for line in block.splitlines() if kind == "sh" else ():
            (program, *words), target = line.partition(" > ")[0].split(), line.partition(" > ")[2]
            if program == "rm":
                (tmp_path / words[0]).unlink()
                continue
            output = CliRunner().invoke(cli, words, catch_exceptions=False).stdout
            if target:
                (tmp_path / target).write_text(output)
    assert "WARNING (structure): sensor limit at Tilt" in output


@pytest.mark.parametrize("name", ["predict", "calibration"])
def test_a_command_that_needs_a_twin_says_so(site, name):
    with pytest.raises(spanwatch.InputError, match="has no twin"):
        CliRunner().invoke(cli, ["--site", str(site.folder), name, ID], catch_exceptions=False)
