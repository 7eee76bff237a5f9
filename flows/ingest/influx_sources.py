"""From InfluxDB sources to the store. A watermark moves in the transaction that stores its page."""

import hashlib
import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from sqlalchemy import Connection

from connectors.batch import Batch
from connectors.influx.client import Influx, InfluxError
from connectors.influx.settings import RAW_MEASUREMENT, InfluxSource
from connectors.influx.source import Page, SourceReader, exists
from connectors.store import watermarks
from connectors.store.raw.tally import Tally
from connectors.store.readings import add_batches
from flows.ingest.stream_writer import Intake, Stopped
from twin.bridge import MonitoredBridge
from twin.errors import InputError, SpanwatchError
from twin.units import DAY_NS

AHEAD = DAY_NS  # points dated further in the future wait in InfluxDB for their time
LATE_CHECK_SHARE = 0.1  # of the time, at most, that goes on looking for late points


@dataclass
class _Feed:
    """One source of one bridge."""

    bridge_id: str
    label: str
    reader: SourceReader
    next_late_check: float = 0.0

    @property
    def mark(self) -> str:
        digest = hashlib.sha256(self.reader.identity.encode()).hexdigest()[:32]
        return f"influx/pulled/{self.bridge_id}/{digest}"


class Puller:
    def __init__(self, intake: Intake, influx: Influx) -> None:
        self._intake = intake
        self._influx = influx
        self._feeds: dict[tuple[int, str], _Feed] = {}

    def run(self) -> None:
        while not self._intake.stop.is_set():
            self.poll()
            self._intake.stop.wait(self._influx.settings.poll_interval)

    def poll(self) -> None:
        """Catch up with every source. One that fails is tried again at the next poll."""
        for number, source in enumerate(self._influx.settings.sources):
            try:
                self._poll_source(number, source)
            except SpanwatchError as error:
                self._intake.warn(f"InfluxDB source {source.measurement}: {error}; trying again")
            except Stopped:
                return
            except Exception as error:  # a reply that we misread must not end MQTT's ingestion too
                self._intake.warn(f"InfluxDB source {source.measurement}: a fault: {error!r}")

    def _poll_source(self, number: int, source: InfluxSource) -> None:
        if not exists(self._influx, source):
            if source.measurement != RAW_MEASUREMENT:
                raise InfluxError("the server has no such measurement")
            return
        label = f"InfluxDB source {source.measurement}"
        for bridge_id in [source.bridge] if source.bridge else self._intake.site.listed_ids():
            if (number, bridge_id) not in self._feeds:
                reader = SourceReader(self._influx, source, bridge_id)
                self._feeds[number, bridge_id] = _Feed(bridge_id, label, reader)
            try:
                self._pull(self._feeds[number, bridge_id])
            except InputError as error:
                self._intake.warn(f"{bridge_id}: {label}: {error}")

    def _pull(self, feed: _Feed) -> None:
        reader, now = feed.reader, time.time_ns()
        with self._intake.site.store.read() as connection:
            mark = watermarks.get(connection, feed.mark)
        # Late points go first: after a break, the new ones would move them out of reach.
        if time.monotonic() >= feed.next_late_check:
            began = time.monotonic()
            if mark is not None:
                self._store(feed, reader.late_pages(mark))
            self._store(feed, reader.pages(max(now, reader.since), now + AHEAD))
            feed.next_late_check = began + (time.monotonic() - began) / LATE_CHECK_SHARE
        # The watermark stops at the present, so a wrong clock cannot make all other points late.
        start = reader.since if mark is None else mark + 1
        self._store(feed, reader.pages(start, now), advance=True)

    def _store(self, feed: _Feed, pages: Iterable[Page], advance: bool = False) -> None:
        for page in pages:
            if self._intake.stop.is_set():
                raise Stopped
            bridge = self._intake.bridge(feed.bridge_id)
            tally = self._intake.commit(partial(_write, bridge, feed, page, advance))
            self._intake.announce(bridge.id, feed.label, [b for _, b in page.batches], tally)


def _write(
    bridge: MonitoredBridge, feed: _Feed, page: Page, advance: bool, connection: Connection
) -> Tally:
    by_logger: dict[str | None, list[Batch]] = defaultdict(list)
    for logger, batch in page.batches:
        by_logger[logger].append(batch)
    tally = Tally()
    for logger, batches in by_logger.items():
        tally += add_batches(connection, bridge, batches, logger=logger, source=feed.label)
    if advance:
        watermarks.advance(connection, feed.mark, page.newest)
    return tally
