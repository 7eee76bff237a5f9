"""The one way to read a sensor. Times are nanoseconds since 1970 UTC; ranges leave out their end.

Where the bridge file leaves open which stored readings are a sensor's, or contradicts their unit,
these functions raise `AmbiguousSource`.
"""

from collections.abc import Iterator

from sqlalchemy import Connection

from connectors.store.raw import timeline
from connectors.store.raw.digest import reading_digest_key
from connectors.store.raw.sensor_readings import StoredReadings, bounded
from connectors.store.raw.sources import (
    AmbiguousSource,
)
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.sensing.conversion import channels_between, periods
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
    return StoredReadings(connection, bridge).converter.convert(sensor, *bounded(start, end))


def excluded(
    connection: Connection,
    bridge: MonitoredBridge,
    sensor: Sensor,
    start: int | None = None,
    end: int | None = None,
) -> Samples:
    """The converted values that the sensor's `exclude` keeps out of `converted`."""
    return StoredReadings(connection, bridge).converter.excluded(sensor, *bounded(start, end))


def extent(
    connection: Connection, bridge: MonitoredBridge, sensor: Sensor, end: int | None = None
) -> tuple[int, int] | None:
    """The times of its first raw reading and of its last before `end`."""
    stored = StoredReadings(connection, bridge)
    times = [
        timeline.nearest(connection, stored.sources(sensor, *channels), *span, backward=backward)
        for channels, *span in channels_between(sensor, *bounded(None, end))
        for backward in (False, True)
    ]
    found = [time for time in times if time is not None]
    return (found[0], found[-1]) if found else None


def last_time(
    connection: Connection, bridge: MonitoredBridge, sensor: Sensor, end: int
) -> int | None:
    """Of its last raw reading before `end`."""
    stored = StoredReadings(connection, bridge)
    for channels, *span in reversed(list(channels_between(sensor, *bounded(None, end)))):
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
    for channels, first, last in channels_between(sensor, *bounded(start, end)):
        sources = stored.sources(sensor, *channels)
        yield from timeline.windows(connection, sources, first, last, size)
