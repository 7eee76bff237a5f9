"""Bridges unlike the mockup, and fleets of them."""

import os
import re
import tomllib

import pytest

from connectors.simulator.feed import Feed
from flows import site as site_module
from flows.orchestration.batches import Job, monitor_batch
from flows.publish import publishing
from flows.site import Site
from tests.flows.monitoring.support import (
    BRIDGE,
    ID,
    NOW,
    START,
    STRUCTURE,
    TEXT,
    causes,
    checks,
    health,
    new_site,
    row,
    store,
)
from twin.bridge import parse_bridge
from twin.errors import InputError
from twin.monitoring.archive import week_start
from twin.units import DAY, HOUR

STEEL_GIRDERS = """[girder]
lines = ["G1", "G2"]
spacing = "8 ft"
material = "steel"
erected = 2006-03-01T09:00:00
plates.bottom = { width = "14 in", thickness = "1 in" }
plates.web = { depth = "34 in", thickness = "0.5 in" }
plates.top = { width = "14 in", thickness = "1 in" }

"""


def without(text, start, end):
    return text[: text.index(start)] + text[text.index(end) :]


def run_and_report(folder, text):
    feed = Feed(parse_bridge(tomllib.loads(text)), seed=3, quiet=True)
    rows = feed.batches(START, NOW - 3 * DAY, trucks_per_day=0)
    site = new_site(folder, text, [*rows, *feed.batches(NOW - 3 * DAY, NOW)])
    (outcome,) = monitor_batch(site, [ID], Job(NOW))
    assert outcome.error is None
    assert {check for _, check, _ in causes(site)} <= {"joint-precompression"}
    return outcome.assessment


def test_no_sensors(tmp_path):
    found = run_and_report(tmp_path, STRUCTURE)
    assert (found.status, found.sensors, len(found.stresses)) == ("unknown", (), 1)
    assert {check.status for check in found.checks} == {"unknown"}


def test_no_deck(tmp_path):
    text = without(TEXT, "[haunch]", "[limits]")
    for sensor in ("G1_S2", "TG1_S2_M", "LC_B", "J2_OPEN"):
        text = re.sub(rf'\[\[sensors\]\]\nid = "{sensor}"[^[]*', "", text)
    found = run_and_report(tmp_path, text)
    assert (found.status, found.stresses[0].deck_top) == ("ok", None)
    assert not checks(found, "joint-precompression")


def test_steel_girders(tmp_path):
    text = without(TEXT, "[girder]", "[haunch]").replace("[haunch]", STEEL_GIRDERS + "[haunch]")
    text = without(text, "[concrete.girder]", "[concrete.panels]")
    found = run_and_report(tmp_path, text)
    assert set(health(found).values()) == {"ok"}
    assert {c.basis for c in checks(found, "joint-precompression").values()} == {"calibrated"}
    assert not checks(found, "strand-stress-range")


@pytest.mark.parametrize("at", [START - 400 * DAY, START - DAY, BRIDGE.completed - DAY])
def test_a_time_before_completion(site, at):
    (outcome,) = monitor_batch(site, [ID], Job(at))
    assert (outcome.error, outcome.assessment.status) == (None, "unknown")
    assert not checks(outcome.assessment, "joint-precompression")


def test_a_fleets_reviews_are_spread_over_the_day():
    day = week_start(BRIDGE, NOW) + 7 * DAY
    fleet = [BRIDGE.model_copy(update={"id": f"b{number}"}) for number in range(900)]
    begun = [sum(week_start(b, day + hour * HOUR) == day for b in fleet) for hour in (5.9, 15, 24)]
    assert begun == [0, pytest.approx(450, abs=60), 900]


def write(folder, name, bridge_id):
    (folder / "bridges").mkdir(exist_ok=True)
    (folder / "bridges" / f"{name}.toml").write_text(TEXT.replace(ID, bridge_id), encoding="utf-8")


def test_a_large_site_is_listed_once_yet_sees_each_change(tmp_path, monkeypatch):
    monkeypatch.setattr(site_module, "_ALWAYS_LISTED", 0)
    monkeypatch.setattr(site_module, "_TRUST_PER_FILE_S", 3600)
    for name in "abc":
        write(tmp_path, name, name)
    os.utime(tmp_path / "bridges", (0, 0))
    site = Site(tmp_path)
    listing = site.files()
    assert [site.bridge(name).id for name in "abc"] == list("abc")
    assert site.files() is listing
    write(tmp_path, "a", "renamed")
    assert site.bridge("renamed").id == "renamed"
    write(tmp_path, "d", "b")
    with pytest.raises(InputError, match="also the id"):
        site.bridge("b")
    (tmp_path / "bridges" / "c.toml").unlink()
    with pytest.raises(InputError, match='no bridge "c"'):
        site.bridge("c")


def test_publishing_visits_only_the_bridges_that_changed(tmp_path, influxd, monkeypatch):
    for name in "abc":
        write(tmp_path, name, name)
    (tmp_path / "spanwatch.toml").write_text(f'influx.url = "{influxd.url}"')
    site, visited, read = Site(tmp_path), [], Site.bridge
    assert publishing.publish(site).error is None
    store(site, [row(NOW, LC_B=20)])
    write(tmp_path, "c", "c")
    monkeypatch.setattr(Site, "bridge", lambda self, id_: visited.append(id_) or read(self, id_))
    assert [publishing.publish(site).points for _ in range(2)] == [1, 0]
    assert visited == ["a", "c"]
