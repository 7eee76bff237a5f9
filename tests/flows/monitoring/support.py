"""The mockup with its tendons left unbonded, and simulated readings for it."""

import re
import shutil
import tomllib
from dataclasses import asdict, replace
from functools import cache

import numpy as np
import pytest

from connectors.batch import Batch
from connectors.simulator.feed import Feed, first_reading
from connectors.store.readings import add_batches
from flows.alerts.alerting import read_alerts
from flows.site import Site
from tests.support import MOCKUP_FILE, make_site
from twin.bridge import parse_bridge
from twin.sensing.conversion import nanoseconds
from twin.units import DAY, HOUR

ID = "vt-mockup"
TEXT = re.sub(r"(?m)^grouted = .*$", "", MOCKUP_FILE.read_text(encoding="utf-8"))
STRUCTURE = TEXT.partition("[[sensors]]")[0]
BRIDGE = parse_bridge(tomllib.loads(TEXT))
START = first_reading(BRIDGE)
NOW = (START // DAY + 100) * DAY + 14 * HOUR
DUTY = '[notify.duty]\ntopic = "duty"\nseverity = "warning"\n'


@cache
def feed():
    return Feed(BRIDGE, seed=3, quiet=True)


@cache
def simulated(start=START, end=NOW):
    """Hourly rows, and trucks in the last five days."""
    busy = max(start, end - 5 * DAY)
    return (*feed().batches(start, busy, trucks_per_day=0), *feed().batches(busy, end))


def between(batches, start=-np.inf, end=np.inf):
    return [b.rows((b.stamps >= start * 1e9) & (b.stamps < end * 1e9)) for b in batches]


def altered(batches, channel, change, start=-np.inf, end=np.inf):
    def alter(batch):
        inside = (batch.stamps >= start * 1e9) & (batch.stamps < end * 1e9)
        values = np.where(inside, change(batch.values[channel]), batch.values[channel])
        return replace(batch, values=batch.values | {channel: values})

    return [alter(batch) if channel in batch.values else batch for batch in batches]


def row(at, **values):
    columns = {name: np.array([value], float) for name, value in values.items()}
    return Batch(np.array([nanoseconds(at)]), "utc", columns)


def sound_force(at):
    """In kips."""
    return float(np.nanmean(feed().readings(at + np.arange(3.0))["LC_B"]))


def new_site(folder, text=TEXT, batches=(), settings=DUTY):
    (make_site(folder, text) / "spanwatch.toml").write_text(settings)
    site = Site(folder)
    store(site, batches)
    return site


def copy_of(site, folder):
    site.store.close()
    return Site(shutil.copytree(site.folder, folder))


def store(site, batches, **how):
    with site.store.write() as connection:
        return add_batches(connection, site.bridge(site.bridge_ids()[0]), batches, **how)


def edit(site, old, new):
    path = site.folder / "bridges" / "bridge.toml"
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def checks(assessment, name):
    return {check.location: check for check in assessment.checks if check.check == name}


def health(assessment):
    return {sensor.id: sensor.health for sensor in assessment.sensors}


def causes(site, **which):
    return sorted(alert.cause for alert in read_alerts(site, **which))


def _leaves(value, path=""):
    if isinstance(value, dict | list | tuple):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(each, f"{path}/{key}")
    else:
        yield path, value


def assert_same(found, expected):
    """In every figure and word, but for rounding in the order of sums."""
    assert dict(_leaves(asdict(found))) == {
        path: pytest.approx(value, rel=1e-9, abs=0) if isinstance(value, float) else value
        for path, value in _leaves(asdict(expected))
    }
