"""Simulated trucks for the mockup's soffit gauge, in microstrain."""

import numpy as np

from connectors.batch import Batch
from connectors.store import readings
from connectors.store.derived.fatigue import Counts
from flows.monitor.fatigue import fatigue_checks, update_counts
from tests.support import mockup_document
from twin.bridge import parse_bridge
from twin.fatigue.count import NO_CYCLES, join

GAUGE = "G1_L_L"
HOUR, DAY = 3600, 86400
START = 1_167_609_600  # 2007-01-01 UTC


def bridge_with(*gauges, soffit=None, **tables):
    document = mockup_document() | tables
    document["sensors"][-1].update(soffit or {})
    document["sensors"] += [document["sensors"][-1] | gauge for gauge in gauges]
    return parse_bridge(document)


def truck(peak, level=0.0, rate=100):
    """Three seconds, with the crossing in the middle one."""
    crossing = peak * np.sin(np.linspace(0, np.pi, rate + 1)) ** 2
    return level + np.concatenate([np.zeros(rate), crossing, np.zeros(rate - 1)])


def burst(at, values, rate=100, **others):
    stamps = round((START + at) * 1e3) * 10**6 + np.arange(len(values)) * round(1e9 / rate)
    columns = {GAUGE: np.array(values, float)} | others
    return Batch(stamps, "utc", columns, rate_hz=rate)


def add(store, bridge, *batches, **how):
    with store.write() as connection:
        readings.add_batches(connection, bridge, batches, **how)


def checks(store, bridge, at, excluded=(), **more):
    update_counts(store, bridge, [(START + start, START + end) for start, end in excluded])
    with store.read() as connection:
        results = fatigue_checks(connection, bridge, START + at, **more)
    return {(result.check, result.location): result for result in results}


def at_gauge(store, bridge, at, excluded=(), **more):
    return checks(store, bridge, at, excluded, **more)["strand-stress-range", GAUGE]


def table(store, bridge, at=1000 * DAY):
    """Cycles by range, as counted so far."""
    with store.read() as connection:
        counts = Counts(connection, bridge.id, GAUGE).covering(0, (START + at) * 10**9)
    histogram = join(counts).histogram if counts else NO_CYCLES
    return dict(zip((histogram.ranges * 1e6).round(1).tolist(), histogram.cycles, strict=True))
