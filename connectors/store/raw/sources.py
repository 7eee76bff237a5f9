"""What the bridge file makes of each stored series: its logger, its clock and its sensors."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import permutations
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, func, select

from connectors.sentinels import DEFAULT_SENTINELS
from connectors.store import tables
from twin.bridge import MonitoredBridge
from twin.bridge.loggers import Logger, caseless
from twin.bridge.sensors import Sensor
from twin.errors import InputError
from twin.reading_units import canonical_unit
from twin.sensing.clock import LoggerClock
from twin.sensing.conversion import EARLIEST

UNDECLARED = Logger.model_construct(id="")

_SERIES = select(tables.series).where(tables.series.c.bridge == bindparam("bridge"))
_SERIES_NAMED = _SERIES.where(
    func.lower(tables.series.c.channel).in_(bindparam("lowered", expanding=True))
    | tables.series.c.channel.in_(bindparam("columns", expanding=True))
)


class AmbiguousSource(InputError):
    """The bridge file does not say what stored readings a sensor has, or contradicts their unit."""


class Arrival(NamedTuple):
    """How readings were labelled when they came; "" where they were not."""

    logger: str
    station: str
    clock: str


@dataclass(frozen=True)
class Origin:
    name: str  # the logger's id if an entry names it; else what it came as; "" if nothing
    declared: bool
    logger: Logger  # whose settings apply
    clock: LoggerClock
    spellings: Mapping[str, list[str]] = field(compare=False, repr=False)

    def spelt(self, column: str) -> str:
        """As in the bridge file, if the names there that differ from it only by case are one."""
        names, mapped = self.spellings.get(caseless(column), []), self.logger.channels
        if column in names or len({mapped.get(name, name) for name in names}) != 1:
            return column
        return next((name for name in names if name in mapped), names[0])

    def channel(self, column: str) -> str:
        spelt = self.spelt(column)
        return self.logger.channels.get(spelt, spelt)

    def true_unit(self, column: str, logged: str) -> str:
        units = self.logger.units
        return units.get(column, units.get(self.spelt(column), logged))

    @property
    def sentinels(self) -> tuple[float, ...]:
        return DEFAULT_SENTINELS if self.logger.missing is None else self.logger.missing


@dataclass(frozen=True)
class StoredSeries:
    id: int
    arrival: Arrival
    column: str
    unit: str
    first: int  # stamp
    last: int
    origin: Origin
    beginning: int = EARLIEST  # the corrected time before which its readings are passed over

    @property
    def channel(self) -> str:
        return self.origin.channel(self.column)


def channels_of(sensor: Sensor) -> set[str]:
    """Return the channels that a sensor has had at any time, replacements included."""
    return {*sensor.channels, *(change.channel for change in sensor.changes if change.channel)}


def named_logger(bridge: MonitoredBridge, name: str | None) -> Logger | None:
    """Return the `[[loggers]]` entry that goes by `name`, or None."""
    return next((logger for logger in bridge.loggers if name in logger.names), None)


def origin_of(bridge: MonitoredBridge, arrival: Arrival) -> Origin:
    """Return the logger and clock that the bridge file gives to readings that arrived so."""
    name = arrival.logger or arrival.station
    claimant = named_logger(bridge, name)
    logger = claimant or UNDECLARED
    if not claimant and len(bridge.loggers) == 1:
        # An only entry that does not say what it covers covers everything.
        only = bridge.loggers[0]
        if not (only.stations or only.files or any(s.logger == name for s in bridge.sensors)):
            logger = only
    clock = LoggerClock.of(bridge, logger, local=arrival.clock == "local")
    name = claimant.id if claimant else name
    return Origin(name, claimant is not None, logger, clock, bridge.spellings)


def reads(bridge: MonitoredBridge, sensor: Sensor, origin: Origin, column: str) -> bool:
    """Whether a sensor takes a column that bears one of its channels' names."""
    if sensor.logger:
        return sensor.logger in (origin.name, *origin.logger.names)
    if not origin.declared or len(bridge.loggers) == 1:
        return True
    return origin.spelt(column) in origin.logger.channels


def distinct(one: Origin, other: Origin) -> bool:
    """Whether two origins may be different loggers, and nothing says that they can be mixed."""
    named = one.name and other.name and one.name != other.name
    return bool(named) and not (one.declared and other.declared)


def unit_problem(sensor: Sensor, origin: Origin, column: str, unit: str) -> str | None:
    """Return a message if a column's unit contradicts the sensor's `reading`, or else None."""
    if canonical_unit(origin.true_unit(column, unit)) in (None, sensor.reading):
        return None
    return (
        f'"{column}" is in {origin.true_unit(column, unit)}, but sensor "{sensor.id}" has '
        f'reading = "{sensor.reading}"; correct that or, if the logger names the wrong unit, put '
        f'units = {{ "{column}" = "{sensor.reading}" }} under its [[loggers]] entry'
    )


def may_differ(source: StoredSeries, origin: Origin, column: str) -> bool:
    """Whether two columns share a channel only because letter case was passed over."""
    respelt = source.origin.spelt(source.column) != source.column or origin.spelt(column) != column
    return respelt and source.column != column and caseless(source.column) == caseless(column)


def mixing_problem(sensor: Sensor, sources: Collection[StoredSeries]) -> str | None:
    """Return a message if series that may be different gauges would be read as one, or None."""
    for one, other in permutations(sources, 2):
        together = one.first <= other.last and other.first <= one.last
        respelt = one.origin.spelt(one.column) != one.column
        if respelt and together and may_differ(other, one.origin, one.column):
            return (
                f'sensor "{sensor.id}": both "{one.column}" and "{other.column}" have readings in '
                f'the same period; if they are one channel, put channels = {{ "{one.column}" = '
                f'"{one.channel}" }} under [[loggers]], or else give it another name there'
            )
    by_name = {source.origin.name: source for source in sources}.values()
    for one in by_name:
        for other in by_name:
            if distinct(one.origin, other.origin):
                return (
                    f'sensor "{sensor.id}": both "{one.origin.name}" and "{other.origin.name}" '
                    f'send "{one.channel}"; choose one with `logger` in the sensor\'s entry or, if '
                    "they are the same logger, list both as `stations` of one [[loggers]] entry"
                )
    return None


def sensors_by_channel(bridge: MonitoredBridge) -> dict[str, list[Sensor]]:
    sensors = defaultdict(list)
    for sensor in bridge.sensors:
        for channel in channels_of(sensor):
            sensors[channel].append(sensor)
    return sensors


def readers_of(
    bridge: MonitoredBridge, origin: Origin, columns: Iterable[str]
) -> dict[str, list[Sensor]]:
    """The sensors that read each of a logger's columns, without the columns that none reads."""
    by_channel = sensors_by_channel(bridge)
    readers = {}
    for column in columns:
        named = by_channel.get(origin.channel(column), ())
        if sensors := [sensor for sensor in named if reads(bridge, sensor, origin, column)]:
            readers[column] = sensors
    return readers


def stored_sources(
    connection: Connection, bridge: MonitoredBridge, channels: Collection[str] | None = None
) -> list[StoredSeries]:
    """The bridge's series, or those that give `channels`, oldest first."""
    if channels is None:
        rows = connection.execute(_SERIES, {"bridge": bridge.id}).all()
    else:
        maps = (pair for logger in bridge.loggers for pair in logger.channels.items())
        names = [*channels, *(column for column, channel in maps if channel in channels)]
        # PostgreSQL may lower more letters than SQLite does.
        lowered = sorted({*map(caseless, names), *map(str.lower, names)})
        wanted = {"bridge": bridge.id, "columns": names, "lowered": lowered}
        rows = connection.execute(_SERIES_NAMED, wanted).all()
    origins: dict[Arrival, Origin] = {}
    sources = []
    for number, _, column, logger, station, unit, clock, first, last in sorted(map(tuple, rows)):
        arrival = Arrival(logger, station, clock)
        if arrival not in origins:
            origins[arrival] = origin_of(bridge, arrival)
        sources.append(StoredSeries(number, arrival, column, unit, first, last, origins[arrival]))
    return [source for source in sources if channels is None or source.channel in channels]


def sources_of(
    bridge: MonitoredBridge, sensor: Sensor, candidates: Iterable[StoredSeries]
) -> list[StoredSeries]:
    """Of the series that give one of a sensor's channels, those that are the sensor's."""
    sources = [each for each in candidates if reads(bridge, sensor, each.origin, each.column)]
    units = (unit_problem(sensor, each.origin, each.column, each.unit) for each in sources)
    if problem := mixing_problem(sensor, sources) or next(filter(None, units), None):
        raise AmbiguousSource(f"{bridge.id}: {problem}")
    return sources
