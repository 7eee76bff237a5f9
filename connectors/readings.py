"""The one way to read a sensor. Times are nanoseconds since 1970 UTC; ranges leave out their end.

Where the bridge file leaves open which stored readings are a sensor's, or contradicts their unit,
these functions raise `AmbiguousSource`.
"""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from sqlalchemy import Connection

from connectors.store import early_rows, timeline
from connectors.store.sources import (
    AmbiguousSource,
    Source,
    channels_of,
    named_logger,
    sources_of,
    stored_sources,
)
from twin.bridge import MonitoredBridge
from twin.bridge.loggers import caseless
from twin.bridge.sensors import Sensor
from twin.sensing.conversion import EARLIEST, LATEST, Converter, periods, thermometer_of
from twin.sensing.samples import Samples

__all__ = [
    "AmbiguousSource",
    "StoredReadings",
    "converted",
    "excluded",
    "extent",
    "last_time",
    "raw_samples",
    "reading_digest_key",
    "windows",
    "zero_time",
]

WINDOW_SIZE = 500_000  # samples of a channel
_REMEMBERED_SIZE = 3000
_PLACEMENT = {"place", "line", "x", "height", "joint", "tendon", "strands", "direction"}
_NOT_CONVERTING = _PLACEMENT | {"breaking_force", "limits", "least_change", "structural"}
# Left out of the digest while unset, which keeps the counts of gauges whose waveforms have gone.
_OPTIONAL = ("exclude", "temperature", "temperature_corrected", "thermal_output", "gauge_length")
_LOGGER_KEYS = {"id", "stations", "files", "timezone", "clock", "missing", "channels", "units"}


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
        self._sources: dict[tuple[str, str], list[Source]] = {}
        self._read: dict[tuple[str, str, int, int], Samples] = {}

    @cached_property
    def by_channel(self) -> dict[str, list[Source]]:
        found: dict[str, list[Source]] = {}
        for source in stored_sources(self.connection, self.bridge):
            found.setdefault(source.channel, []).append(source)
        return found

    def sources(self, sensor: Sensor, *channels: str) -> list[Source]:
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
        return self.converter.raw(sensor, *_span(start, end), wire)


def _span(start: int | None, end: int | None) -> tuple[int, int]:
    return (
        EARLIEST if start is None else max(int(start), EARLIEST),
        LATEST if end is None else min(int(end), LATEST),
    )


def _periods(
    sensor: Sensor, start: int | None, end: int | None
) -> Iterator[tuple[tuple[str, ...], int, int]]:
    """The channels that served during a range, each with its part of the range."""
    start, end = _span(start, end)
    for period in periods(sensor):
        if max(start, period.start) < min(end, period.end):
            yield period.channels, max(start, period.start), min(end, period.end)


def raw_samples(
    connection: Connection,
    bridge: MonitoredBridge,
    sensor: Sensor,
    start: int | None = None,
    end: int | None = None,
    wire: int = 0,
) -> Samples:
    """Values as received, without sentinels. `wire` chooses among a load cell's wires."""
    return StoredReadings(connection, bridge).raw(sensor, start, end, wire)


def converted(
    connection: Connection,
    bridge: MonitoredBridge,
    sensor: Sensor,
    start: int | None = None,
    end: int | None = None,
) -> Samples:
    """Strain, °C, N or m. Any split of a range gives the same values as the whole."""
    return StoredReadings(connection, bridge).converter.convert(sensor, *_span(start, end))


def excluded(
    connection: Connection,
    bridge: MonitoredBridge,
    sensor: Sensor,
    start: int | None = None,
    end: int | None = None,
) -> Samples:
    """The converted values that the sensor's `exclude` keeps out of `converted`."""
    return StoredReadings(connection, bridge).converter.excluded(sensor, *_span(start, end))


def extent(
    connection: Connection, bridge: MonitoredBridge, sensor: Sensor, end: int | None = None
) -> tuple[int, int] | None:
    """The times of its first raw reading and of its last before `end`."""
    stored = StoredReadings(connection, bridge)
    times = [
        timeline.nearest(connection, stored.sources(sensor, *channels), *span, backward=backward)
        for channels, *span in _periods(sensor, None, end)
        for backward in (False, True)
    ]
    found = [time for time in times if time is not None]
    return (found[0], found[-1]) if found else None


def last_time(
    connection: Connection, bridge: MonitoredBridge, sensor: Sensor, end: int
) -> int | None:
    """Of its last raw reading before `end`."""
    stored = StoredReadings(connection, bridge)
    for channels, *span in reversed(list(_periods(sensor, None, end))):
        sources = stored.sources(sensor, *channels)
        if (time := timeline.nearest(connection, sources, *span, backward=True)) is not None:
            return time
    return None


def zero_time(
    connection: Connection, bridge: MonitoredBridge, sensor: Sensor, at: int | None = None
) -> int | None:
    """When the reading was taken that is the zero at time `at`; by default, the latest zero."""
    begun = [period for period in periods(sensor) if at is None or period.start <= at]
    zero = StoredReadings(connection, bridge).converter.zero(begun[-1])
    return zero.time if zero else None


def windows(
    connection: Connection,
    bridge: MonitoredBridge,
    sensor: Sensor,
    start: int | None = None,
    end: int | None = None,
    size: int = WINDOW_SIZE,
) -> Iterator[tuple[int, int]]:
    """Ranges, in order, that hold all its readings: about `size` at most in each."""
    stored = StoredReadings(connection, bridge)
    for channels, first, last in _periods(sensor, start, end):
        sources = stored.sources(sensor, *channels)
        yield from timeline.windows(connection, sources, first, last, size)


def _what_converts(bridge: MonitoredBridge, sensor: Sensor) -> list[object]:
    entry = sensor.model_dump(exclude=_NOT_CONVERTING)
    for dated in (*entry["changes"], *entry["exclude"]):
        del dated["note"]
    entry = {key: value for key, value in entry.items() if value or key not in _OPTIONAL}
    facts: list[object] = [entry]
    if bridge.monitoring.readings_from is not None:
        facts.append(bridge.monitoring.readings_from)
    channels = channels_of(sensor)
    mapped_from = (
        c for each in bridge.loggers for c, to in each.channels.items() if to in channels
    )
    alike = {caseless(name) for name in (*channels, *mapped_from)}
    facts += [bridge.spellings[key] for key in sorted(alike) if len(bridge.spellings[key]) > 1]
    own = named_logger(bridge, sensor.logger)
    for logger in [own] if own else bridge.loggers:
        settings = logger.model_dump(include=_LOGGER_KEYS)
        mapped = {c: to for c, to in sorted(logger.channels.items()) if caseless(c) in alike}
        if own or mapped or len(bridge.loggers) == 1:
            units = {c: u for c, u in sorted(logger.units.items()) if caseless(c) in alike}
            zone = logger.timezone or bridge.timezone
            takes_all = len(bridge.loggers) == 1 and not logger.files
            facts.append(
                settings
                | {"channels": mapped, "units": units, "timezone": zone, "files": takes_all}
            )
        else:
            facts.append(logger.names)  # what it claims is not the sensor's
    if not own:
        facts.append(bridge.timezone)
    if thermometer := thermometer_of(bridge, sensor):
        facts += [bridge.host_expansion(sensor), _what_converts(bridge, thermometer)]
    return facts


def reading_digest_key(bridge: MonitoredBridge, sensor: Sensor) -> str:
    """Changes when an edit of the bridge file can change the sensor's converted values."""
    return hashlib.sha256(repr(_what_converts(bridge, sensor)).encode()).hexdigest()[:32]
