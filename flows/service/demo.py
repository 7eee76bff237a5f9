"""The demonstration: the mockup's first years, simulated and moved in time to end now."""

import re
import shutil
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from connectors import readings
from connectors.batch import Batch
from connectors.simulator.feed import Feed, first_reading
from connectors.simulator.load_test import write_simulated_test
from connectors.simulator.outputs import paced, to_mqtt
from connectors.simulator.scenarios import joint_opening
from flows.addresses import running_addresses
from flows.publish.publishing import publish, publishes
from flows.publish.result_updates import queue_updates
from flows.service.running import Service
from flows.site import Site
from twin.bridge import require_twin
from twin.errors import InputError, SpanwatchError
from twin.units import DAY, HOUR, YEAR

BRIDGE = "vt-mockup"
LOAD_TEST = "load-tests/reopening.toml"
_MARK = ".demo"  # in a folder that the demo may empty
_BUILT, _AGE, _SEED = 2006, 3, 4
_STEP, _TRUCKS_A_DAY = 2 * HOUR, 2.0
_PATIENCE_S = 120


def build_site(folder: Path, examples: Path) -> Site:
    """From the packaged examples. An earlier demo in `folder` is replaced; nothing else is."""
    site = Site(folder)
    if running_addresses(site.state_folder):
        raise InputError(f"a service is already running for {site.folder}; stop it first")
    if (site.folder / _MARK).exists():
        for made in (site.state_folder, site.reports_folder):
            shutil.rmtree(made, ignore_errors=True)
    elif any(site.folder.glob("bridges/*")) or site.state_folder.exists():
        raise InputError(f"{site.folder} holds a site already; give the demo an empty --site")
    years = datetime.now(UTC).year - _AGE - _BUILT
    try:
        for source, target in (
            (f"{BRIDGE}.toml", f"bridges/{BRIDGE}.toml"),
            ("load-test.toml", LOAD_TEST),
        ):
            text = (examples / source).read_text(encoding="utf-8")
            text = re.sub(r"\b\d{4}(?=-\d\d-\d\dT)", lambda year: str(int(year[0]) + years), text)
            text = re.sub(r'(?m)^(name = ".*)"', r'\1 (simulated)"', text)
            (site.folder / target).parent.mkdir(parents=True, exist_ok=True)
            note = f"# A demonstration: its dates are {years} years late, its readings simulated.\n"
            (site.folder / target).write_text(note + text, encoding="utf-8")
        (site.folder / _MARK).touch()
    except OSError as error:
        raise InputError(f"{error.filename} cannot be written: {error.strerror}") from None
    return site


class Demo:
    def __init__(self, service: Service, say: Callable[[str], None], stop: threading.Event) -> None:
        self._service, self._site, self._say, self._stop = service, service.site, say, stop
        self._bridge, self._now = require_twin(self._site.bridge(BRIDGE)), time.time()
        fault = joint_opening(self._bridge, self._now - 3 * DAY, None, None)
        self._feed = Feed(self._bridge, _SEED, fault, outages=False)

    def replay(self) -> None:
        """The years so far through the broker, then a load test and a monitoring run by Prefect."""
        truth, start = self._feed.truth, first_reading(self._bridge)
        write_simulated_test(truth.bridge, self._site.folder / LOAD_TEST, _SEED, truth.ensemble)
        self._service.wait_until_ready("ingestion", stop=self._stop)
        years = (self._now - start) / YEAR
        self._say(f"Sending {years:.1f} years of simulated readings; a joint opened three days ago")
        last_sent: dict[str, int] = {}
        self._send(_noting(self._feed.batches(start, self._now, _STEP, _TRUCKS_A_DAY), last_sent))
        self._wait_until_stored(last_sent)
        self._service.wait_until_ready("deployments", stop=self._stop)
        steps: tuple[tuple[str, str, dict[str, Any]], ...] = (
            ("reanalyze", "reanalysing a simulated load test", {"test": LOAD_TEST}),
            ("monitor", "checking the twin and writing the report", {"bridges": [BRIDGE]}),
        )
        for flow, what, parameters in steps:
            if not self._stop.is_set():
                self._say(f"Prefect is {what}")
                self._service.run(flow, **parameters)
        if publishes(self._site) and not self._stop.is_set():
            self._say("Publishing to InfluxDB")
            queue_updates(self._site)
            if (error := publish(self._site, stop=self._stop).error) and not self._stop.is_set():
                raise SpanwatchError(f"not published to InfluxDB: {error}")

    def go_on(self) -> None:
        """The schedules, and the feed in real time, until stopped."""
        self._service.resume()
        source = partial(self._feed.batches, step=10.0, trucks_per_day=500)
        self._send(paced(source, self._now, np.inf, 1.0, self._stop))

    def _send(self, batches: Iterable[Batch]) -> None:
        wanted = takewhile(lambda _: not self._stop.is_set(), batches)
        to_mqtt(self._site.settings.mqtt, self._bridge, wanted)

    def _wait_until_stored(self, last_sent: dict[str, int]) -> None:
        deadline = time.monotonic() + _PATIENCE_S
        for channel, stamp in last_sent.items():
            while not self._stop.is_set():
                with self._site.store.read() as connection:
                    held = readings.extent(connection, self._bridge, self._bridge.sensor(channel))
                if held and held[1] >= stamp:
                    break
                if time.monotonic() > deadline:
                    logs = self._site.state_folder / "logs"
                    raise SpanwatchError(f"the readings have not all been stored; see {logs}")
                self._stop.wait(0.3)


def _noting(batches: Iterable[Batch], last_sent: dict[str, int]) -> Iterator[Batch]:
    for batch in batches:
        for channel, values in batch.values.items():
            if (stamps := batch.stamps[np.isfinite(values)]).size:
                last_sent[channel] = int(stamps[-1])
        yield batch
