"""Each sensor's stored readings, for the twin to convert. Times are nanoseconds since 1970."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from sqlalchemy import Connection

from connectors.store.raw import early_rows, timeline
from connectors.store.raw.digest import reading_digest_key
from connectors.store.raw.sources import (
    AmbiguousSource,
    StoredSeries,
    channels_of,
    sources_of,
    stored_sources,
)
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.sensing.conversion import EARLIEST, LATEST, Converter, thermometer_of
from twin.sensing.samples import Samples

_REMEMBERED_SIZE = 3000


class StoredReadings:
    """The store as a `RawSource`. It remembers what it looks up, so use it for one transaction.

    With `whole_bridge` it looks up every series at once, which is quicker for many sensors.
    """

    def __init__(
        self, connection: Connection, bridge: MonitoredBridge, whole_bridge: bool = False
    ) -> None:
        self.connection, self.bridge = connection, bridge
        self.converter = Converter(bridge, self)
        self._whole_bridge = whole_bridge
        self._sources: dict[tuple[str, str], list[StoredSeries]] = {}
        self._read: dict[tuple[str, str, int, int], Samples] = {}

    @cached_property
    def by_channel(self) -> dict[str, list[StoredSeries]]:
        found: dict[str, list[StoredSeries]] = {}
        for source in stored_sources(self.connection, self.bridge):
            found.setdefault(source.channel, []).append(source)
        return found

    def sources(self, sensor: Sensor, *channels: str) -> list[StoredSeries]:
        for channel in channels:
            if (sensor.id, channel) not in self._sources:
                if self._whole_bridge:
                    candidates = self.by_channel.get(channel, [])
                else:
                    candidates = stored_sources(self.connection, self.bridge, [channel])
                own = sources_of(self.bridge, sensor, candidates)
                times = early_rows.Times(self.connection, own)
                if (start := early_rows.beginning(self.bridge, [sensor], times)) > EARLIEST:
                    own = [replace(source, beginning=start) for source in own]
                self._sources[sensor.id, channel] = own
        return [source for channel in channels for source in self._sources[sensor.id, channel]]

    def passed_over(self, sensor: Sensor) -> tuple[int, int] | None:
        """Return the times of the first and last of its readings that are too early to count."""
        found: list[int | None] = []
        with suppress(AmbiguousSource):  # which whoever reads the sensor meets
            for source in self.sources(sensor, *channels_of(sensor)):
                if source.beginning > EARLIEST:
                    whole = early_rows.Times(self.connection, [replace(source, beginning=EARLIEST)])
                    if (last := whole.last(EARLIEST, source.beginning)) is not None:
                        found += [whole.first(EARLIEST), last]
        times = [time for time in found if time is not None]
        return (min(times), max(times)) if times else None

    def digest_key(self, sensor: Sensor) -> str:
        """Return `reading_digest_key`, changed also by any readings being passed over."""
        both = filter(None, (sensor, thermometer_of(self.bridge, sensor)))
        spans = filter(None, map(self.passed_over, both))
        return reading_digest_key(self.bridge, sensor) + "".join(f">{last}" for _, last in spans)

    def between(self, sensor: Sensor, channel: str, start: int, end: int) -> Samples:
        if (samples := self._read.get((sensor.id, channel, start, end))) is None:
            samples = timeline.samples(self.connection, self.sources(sensor, channel), start, end)
            if len(samples) <= _REMEMBERED_SIZE:
                self._read[sensor.id, channel, start, end] = samples
        return samples

    def extent(self, sensor: Sensor, channel: str) -> tuple[int, int] | None:
        return timeline.outer_bounds(self.sources(sensor, channel))

    def raw(self, sensor: Sensor, start: int | None, end: int | None, wire: int = 0) -> Samples:
        return self.converter.raw(sensor, *bounded(start, end), wire)


def bounded(start: int | None, end: int | None) -> tuple[int, int]:
    """Return a range within the times that can be stored. None is an open end."""
    return (
        EARLIEST if start is None else max(int(start), EARLIEST),
        LATEST if end is None else min(int(end), LATEST),
    )
