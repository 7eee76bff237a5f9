"""From the store to InfluxDB: results by way of the outbox, readings by way of the change log.

Nothing is marked as sent until the server has it, and a point sent twice overwrites itself.
"""

import hashlib
import logging
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice

from sqlalchemy import Connection

from connectors import readings
from connectors.influx.client import LINES_PER_WRITE, Influx, InfluxError, NoDatabase, Refused
from connectors.influx.lines import Point, point_line
from connectors.influx.readings import deletion, reading_lines, whole_seconds
from connectors.store import changes, outbox, watermarks
from connectors.store.ranges import Range
from flows.ingest.stream_writer import REPEAT_WARNING_S
from flows.publish.result_points import stored_points
from flows.release import release
from flows.site import BridgeFile, Site
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.errors import InputError
from twin.sensing.conversion import EARLIEST, LATEST

__all__ = ["Point", "Published", "publish", "queue_points", "republish"]

log = logging.getLogger(__name__)

DESTINATION = CONSUMER = "influx"
ITEMS_PER_SEND = 20
WINDOW_SIZE = 100_000  # samples
MOST_WARNINGS = 20
BEGUN, COMPLETE = 0, 1  # a sensor's history, as converted by one version of the bridge file
_LEVEL = "influx/level/"  # before a bridge's id: the edition of its file whose history is all sent


@dataclass
class Published:
    points: int = 0  # sent
    warnings: list[str] = field(default_factory=list)  # of what was left out
    error: str | None = None  # why the rest waits for the next call


class _Interrupted(Exception):
    """The caller asked to stop."""


def publishes(site: Site) -> bool:
    """Return whether the site's settings ask for publishing to InfluxDB."""
    return bool(site.settings.influx.url and site.settings.influx.publish)


def queue_points(
    connection: Connection, site: Site, bridge_id: str, points: Iterable[Point]
) -> None:
    """Call it in the transaction that stores the results. Each point is tagged with its bridge."""
    if not publishes(site):
        return
    tagged = (replace(point, tags={**point.tags, "bridge": bridge_id}) for point in points)
    lines = filter(None, map(point_line, tagged))
    while part := list(islice(lines, LINES_PER_WRITE)):
        payload = "\n".join(part).encode(errors="replace")
        outbox.queue(connection, DESTINATION, payload, bridge_id=bridge_id)


def publish(
    site: Site, bridge_ids: Sequence[str] | None = None, stop: threading.Event | None = None
) -> Published:
    """Send what is in the outbox, then the new readings of these bridges; by default, of all.

    An outage raises nothing: it is the outcome's `error`, and the next call carries on.
    """
    outcome = Published()
    if not publishes(site):
        return outcome
    with Influx(site.settings.influx) as influx:
        sender = _Sender(site, influx, outcome, stop or threading.Event())
        try:
            sender.drain_outbox()
            for bridge_id in _unsent(site) if bridge_ids is None else bridge_ids:
                try:
                    edition = _edition(site.files().get(bridge_id, []))  # before the file is read
                    sender.send_readings(site.bridge(bridge_id), edition)
                except InputError as error:
                    sender.warn(str(error))
        except InfluxError as error:
            outcome.error = str(error)
        except _Interrupted:
            outcome.error = "it was stopped"
    return outcome


def republish(site: Site, bridge_ids: Sequence[str]) -> Published:
    """Send all that the store holds of these bridges, as for a new or emptied server."""
    if not publishes(site):
        raise InputError(
            "there is no InfluxDB to publish to; set SPANWATCH_INFLUX__URL to http://host:port, "
            "and leave influx.publish on"
        )
    for bridge_id in bridge_ids:
        bridge = site.bridge(bridge_id)
        with site.store.write() as connection:
            sent = watermarks.starting_with(connection, _marks_of(bridge))
            watermarks.put(connection, dict.fromkeys(sent, BEGUN))
            watermarks.forget(connection, [_LEVEL + bridge_id])
        with site.store.read() as view:
            points = stored_points(view, bridge)
            while part := list(islice(points, LINES_PER_WRITE)):
                with site.store.write() as connection:  # briefly, so that ingestion goes on
                    queue_points(connection, site, bridge_id, part)
    with site.store.write() as connection:
        outbox.make_due(connection, DESTINATION)
    return publish(site, bridge_ids)


def _unsent(site: Site) -> list[str]:
    """The bridges with new readings, an edited file, or a history that is not all sent."""
    with site.store.read() as connection:
        behind = changes.behind(connection, CONSUMER)
        level = watermarks.starting_with(connection, _LEVEL)
    return [
        bridge_id
        for bridge_id, files in sorted(site.files().items())
        if bridge_id in behind or level.get(_LEVEL + bridge_id) != _edition(files)
    ]


def _edition(files: list[BridgeFile]) -> int:
    """Another release may convert the same file otherwise."""
    versions = repr([release(), *(file.version for file in files)])
    return int.from_bytes(hashlib.sha256(versions.encode()).digest()[:7])


def _marks_of(bridge: MonitoredBridge) -> str:
    return f"influx/sent/{bridge.id}/"


@lru_cache(maxsize=1024)
def _log_once(message: str, period: float) -> None:
    """The service publishes every few seconds, and a fault stays until someone mends it."""
    log.warning("not published: %s", message)


class _Sender:
    def __init__(
        self, site: Site, influx: Influx, outcome: Published, stop: threading.Event
    ) -> None:
        self._store = site.store
        self._influx = influx
        self._outcome = outcome
        self._stop = stop
        self._lines: list[str] = []  # sensors share a request: InfluxDB 3 takes a second over each

    def warn(self, message: str) -> None:
        if message not in self._outcome.warnings and len(self._outcome.warnings) < MOST_WARNINGS:
            self._outcome.warnings.append(message)
            _log_once(message, time.monotonic() // REPEAT_WARNING_S)

    def drain_outbox(self) -> None:
        hold_s = 2 * self._influx.settings.timeout
        while not self._stop.is_set():
            with self._store.write() as connection:
                items = outbox.take(connection, DESTINATION, limit=ITEMS_PER_SEND, hold_s=hold_s)
            if not items:
                return
            self._lines = [line for item in items for line in item.payload.decode().split("\n")]
            try:
                self._flush()
            except InfluxError as error:
                with self._store.write() as connection:
                    # The caller sets the pace, and its first call after an outage should send.
                    outbox.retry_later(connection, items, str(error), longest_wait_s=0)
                raise
            with self._store.write() as connection:
                outbox.done(connection, items)
        raise _Interrupted

    def send_readings(self, bridge: MonitoredBridge, edition: int) -> None:
        """A sensor whose conversion has changed has its whole history replaced."""
        prefix = _marks_of(bridge)
        sensors = {
            f"{prefix}{readings.reading_digest_key(bridge, sensor)}/{sensor.id}": sensor
            for sensor in bridge.sensors
        }
        complete = dict.fromkeys(sensors, COMPLETE)

        def marks(connection: Connection) -> dict[str, int]:
            if watermarks.get(connection, _LEVEL + bridge.id) == edition:
                return complete  # which saves a search through the whole fleet's
            return watermarks.starting_with(connection, prefix)

        with self._store.read() as connection:
            pending = changes.pending(connection, bridge, CONSUMER)
            sent = marks(connection)
        outdated = sent.keys() - sensors.keys()
        stale = {mark.removeprefix(prefix).partition("/")[2] for mark in outdated}
        whole = {
            m for m, sensor in sensors.items() if sent.get(m) != COMPLETE or sensor.id in stale
        }
        for sensor_id in sorted(stale):
            self._delete(bridge.id, sensor_id)
        if outdated or whole:
            with self._store.write() as connection:
                watermarks.forget(connection, [*outdated, _LEVEL + bridge.id])
                watermarks.put(connection, dict.fromkeys(whole, BEGUN))
        progress: dict[str, int] = {}
        for mark, sensor in sensors.items():
            ranges = [(EARLIEST, LATEST)] if mark in whole else pending.ranges.get(sensor.id, [])
            try:
                self._send_sensor(bridge, sensor, ranges)
                progress |= {mark: COMPLETE} if mark in whole else {}
            except readings.AmbiguousSource as error:
                self.warn(str(error))
                progress[mark] = BEGUN
        self._flush()
        with self._store.write() as connection:
            # Another process may have replaced this version meanwhile. Our points then need
            # clearing in their turn, which the next call does if it finds our marks.
            sent = marks(connection)
            progress |= dict.fromkeys(sensors.keys() - sent.keys(), BEGUN)
            watermarks.put(connection, progress)
            if sent | progress == complete:
                watermarks.put(connection, {_LEVEL + bridge.id: edition})
            else:
                watermarks.forget(connection, [_LEVEL + bridge.id])
            changes.mark_done(connection, bridge.id, CONSUMER, pending.token)

    def _send_sensor(self, bridge: MonitoredBridge, sensor: Sensor, ranges: list[Range]) -> None:
        """No view of the store stays open while the server is waited for."""
        for span in ranges:
            with self._store.read() as connection:
                windows = list(readings.windows(connection, bridge, sensor, *span, WINDOW_SIZE))
            for window in windows:
                if self._stop.is_set():
                    raise _Interrupted
                with self._store.read() as connection:
                    samples = readings.converted(
                        connection, bridge, sensor, *whole_seconds(*window)
                    )
                self._lines += reading_lines(bridge.id, sensor, samples)
                if len(self._lines) >= LINES_PER_WRITE:
                    self._flush()

    def _flush(self) -> None:
        lines, self._lines = self._lines, []
        for reason in self._influx.write_acceptable(lines):
            self.warn(reason)
        self._outcome.points += len(lines)

    def _delete(self, bridge_id: str, sensor_id: str) -> None:
        try:
            self._influx.execute(deletion(bridge_id, sensor_id))
        except NoDatabase:
            pass
        except Refused as error:  # InfluxDB 3 cannot delete, and a user may not be allowed to
            self.warn(
                f'{bridge_id}: the earlier points of "{sensor_id}" could not be removed, and '
                f"remain wherever no new one has the same time: {error}"
            )
