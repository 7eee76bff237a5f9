"""`spanwatch simulate`: by every route, the store ends up with the feed's own readings."""

import numpy as np
import pytest
from click.testing import CliRunner
from pytest import approx

from connectors.simulator.feed import Feed
from connectors.simulator.scenarios import joint_opening
from flows.ingest.logger_files import import_files
from spanwatch.cli import cli
from tests.connectors.simulator.support import BRIDGE, SEED, table
from tests.servers import wait_until
from tests.streams.rig import ingesting, new_site, refused, samples
from twin.errors import InputError
from twin.times import parse_instant
from twin.units import DAY

# The clocks went back on 29 October, so a logger's wall clock shows one hour twice.
START, ONSET = (parse_instant(day, BRIDGE.zone) for day in ("2006-10-28", "2006-10-30"))
OPTIONS = (
    f"--from 2006-10-28 --days 3 --every 20min --trucks 30 --seed {SEED} "
    "--scenario joint-opening --at 2006-10-30 --severity 0.4"
).split()


@pytest.fixture(scope="module")
def expected():
    feed = Feed(BRIDGE, SEED, joint_opening(BRIDGE, ONSET, 0.4, None))
    rows = table(feed.batches(START, START + 3 * DAY, 1200, 30))
    return {sensor.id: rows[sensor.id].dropna() for sensor in BRIDGE.sensors}


def simulate(site, *options):
    arguments = ["--site", site.folder, "simulate", BRIDGE.id, *options]
    result = CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def wait_for(site, expected):
    wait_until(lambda: all(len(samples(site, name)) >= len(s) for name, s in expected.items()))


def assert_stored(site, expected):
    assert refused(site) == []
    for name, series in expected.items():
        stored = samples(site, name)
        np.testing.assert_array_equal(stored.times, series.index, err_msg=name)
        assert stored.values == approx(series.to_numpy(), abs=1e-9), name


@pytest.mark.parametrize(("form", "suffix"), [("toa5", "dat"), ("csv", "csv")])
def test_to_files(tmp_path, expected, form, suffix):
    site, folder = new_site(tmp_path / "site"), tmp_path / "feed"
    simulate(site, *OPTIONS, "--to", form, "-o", folder)
    files = sorted(folder.iterdir())
    names = [f"vt-mockup-simulated-{speed}.{suffix}" for speed in ("fast", "slow")]
    assert [path.name for path in files] == names
    assert [each.error for each in import_files(site.store, BRIDGE, files)] == [None, None]
    assert_stored(site, expected)


def test_to_mosquitto(tmp_path, expected, mosquitto):
    site = new_site(tmp_path, f'[mqtt]\nurl = "{mosquitto.url}"\n')
    with ingesting(site):
        simulate(site, *OPTIONS)
        wait_for(site, expected)
    assert_stored(site, expected)


def test_to_influxdb(tmp_path, expected, influxd):
    settings = f'[influx]\nurl = "{influxd.url}"\npoll_interval = "0.1 s"\npublish = false\n'
    site = new_site(tmp_path, settings)
    simulate(site, *OPTIONS, "--to", "influx")
    points = influxd.query("SELECT J2_OPEN FROM spanwatch_raw WHERE bridge = 'vt-mockup'")
    assert {point["time"]: point["J2_OPEN"] for point in points} == expected["J2_OPEN"].to_dict()
    with ingesting(site):
        wait_for(site, expected)
    assert_stored(site, expected)


def test_a_paced_feed_fills_the_inbox_with_the_same_readings(tmp_path, expected):
    site = new_site(tmp_path)
    simulate(site, *OPTIONS, "--to", "toa5", "--speed", 4 * DAY)
    import_files(site.store, BRIDGE, (site.inbox_folder / BRIDGE.id).iterdir())
    assert_stored(site, expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--days 1", "no broker"),
        ("--days 1 --to influx", "no InfluxDB"),
        ("--from 2007-01-02 --until 2007-01-01", "must come after"),
        ("--every 0s", "millisecond"),
    ],
)
def test_a_mistake_is_named(tmp_path, monkeypatch, options, message):
    for server in ("MQTT", "INFLUX"):
        monkeypatch.delenv(f"SPANWATCH_{server}__URL", raising=False)
    with pytest.raises(InputError, match=message):
        simulate(new_site(tmp_path), *options.split())
