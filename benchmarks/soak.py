"""Ten years of three simulated mockups, sent by MQTT to the running service in a few minutes.

The schedule runs all the while, at its shortest interval, and Prefect keeps a minute of history.
"""

import re
import time
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from benchmarks.result import Row
from benchmarks.sites import add_bridge, empty_site, example, memory
from connectors import readings
from connectors.simulator.feed import Feed
from connectors.simulator.outputs import to_mqtt
from connectors.store.derived import rollups
from flows.alerts.alerting import read_alerts
from flows.monitoring import last_run_times
from flows.orchestration.api import PrefectApi
from flows.service.children import LOG_BYTES, OLD_LOGS
from flows.service.running import Service
from flows.site import Site
from twin.bridge import require_twin
from twin.sensing.record import slow_sensors
from twin.units import DAY, YEAR

BRIDGES, YEARS, SECONDS_A_YEAR, HISTORY_S, TICK_S = ("a", "b", "c"), 10, 18, 60, 10
_WARMED_UP = 3  # years
_PATIENCE_S = 600


class Sample(NamedTuple):
    memory: float  # MB, of the processes that last
    runs: set[str]  # that Prefect holds, of those that have started
    process_ids: dict[str, int]


def _site() -> Site:
    site, text = empty_site(), re.sub(r"(?m)^grouted = .*$", "", example("vt-mockup"))
    for bridge_id in BRIDGES:
        add_bridge(site, bridge_id, f'{text}\n[monitoring]\ninterval = "{TICK_S} s"\n')
    (site.folder / "spanwatch.toml").write_text(f'prefect.keep_history = "{HISTORY_S} s"\n')
    return site


def _sample(service: Service) -> Sample:
    held = sum(map(memory, service.process_ids.values()))
    with PrefectApi(service.site) as api:
        runs = {run["id"] for run in api.runs() if run["state_type"] != "SCHEDULED"}
    return Sample(held, runs, service.process_ids)


def _wait_until(done: Callable[[], bool]) -> None:
    deadline = time.monotonic() + _PATIENCE_S
    while not done() and time.monotonic() < deadline:
        time.sleep(1)


def _send(site: Site, feed: Feed, start: float, end: float, sent: Counter[tuple[str, str]]) -> None:
    batches = list(feed.batches(start, end, trucks_per_day=0.1))
    for batch in batches:
        for channel, values in batch.values.items():
            sent[feed.bridge.id, channel] += int(np.isfinite(values).sum())
    to_mqtt(site.settings.mqtt, feed.bridge, batches)


def _kept(site: Site) -> Counter[tuple[str, str]]:
    """Slow readings as the runs rolled them up, and fast ones as stored."""
    kept: Counter[tuple[str, str]] = Counter()
    with site.store.read() as connection:
        for bridge in map(site.bridge, BRIDGES):
            slow = [sensor.id for sensor in slow_sensors(bridge)]
            rolled = rollups.read(connection, bridge.id, slow, 0, int(time.time() // DAY) + 1)
            for sensor in bridge.sensors:
                kept[bridge.id, sensor.id] = (
                    int(rolled[sensor.id]["received"].sum())
                    if sensor.id in rolled
                    else len(readings.raw_samples(connection, bridge, sensor))
                )
    return kept


def run() -> Iterator[Row]:
    site, samples, sent = _site(), [], Counter[tuple[str, str]]()
    feeds = [
        Feed(require_twin(site.bridge(bridge_id)), seed, outages=False)
        for seed, bridge_id in enumerate(BRIDGES)
    ]
    with Service(site) as service:
        service.wait_until_ready()
        began = time.time()
        for year in range(YEARS):
            start = began - (YEARS - year) * YEAR
            for feed in feeds:
                _send(service.site, feed, start, start + YEAR, sent)
            time.sleep(max(began + (year + 1) * SECONDS_A_YEAR - time.time(), 0))
            samples.append(_sample(service))
        _wait_until(lambda: _kept(site) == sent)
        caught_up = time.time()
        _wait_until(lambda: min(last_run_times(site).values(), default=0) > caught_up)
        samples.append(_sample(service))
    kept, total = _kept(site), sent.total()
    figures = (f"{kept.total():,} kept", f"{total:,} sent", None)
    what = f"Soak: {YEARS} years of {len(BRIDGES)} bridges in {caught_up - began:.0f} s"
    yield Row(what, *figures, "nothing lost", kept == sent)
    warm, last = samples[_WARMED_UP - 1].memory, samples[-1].memory
    figures_mb = (f"{last:.0f} MB", f"{warm:.0f} MB", last / warm)
    yield Row(f"Memory, against year {_WARMED_UP}", *figures_mb, "flat: ≤ 1.1×", last <= 1.1 * warm)
    most, ever = max(len(s.runs) for s in samples), set().union(*(s.runs for s in samples))
    bounded = not samples[0].runs & samples[-1].runs and most <= 2 * HISTORY_S / TICK_S + 2
    held = (f"{most} at most", f"{len(ever)} in all", None)
    yield Row("Flow runs in Prefect's history", *held, "old runs deleted", bounded)
    logs = [path.stat().st_size for path in (site.state_folder / "logs").iterdir()]
    limit = len(samples[0].process_ids) * (OLD_LOGS + 1) * LOG_BYTES
    target = f"≤ {limit / 1e6:.0f} MB"
    yield Row("Logs", f"{sum(logs) / 1e6:.2f} MB", "", None, target, sum(logs) <= limit)
    failures = sum(alert.kind == "service" for alert in read_alerts(site, resolved=True))
    failures += len(samples[0].process_ids.items() - samples[-1].process_ids.items())
    yield Row("Restarts and service alerts", str(failures), "", None, "none", not failures)
