"""What every bridge file has. With no more than this, it is a bridge of sensors alone."""

from functools import cached_property
from typing import Literal, Self, TypeVar
from zoneinfo import ZoneInfo

from twin import units
from twin.bridge.concrete import Concrete
from twin.bridge.fields import Instant, Slug, Table, choices
from twin.bridge.limits import Limits, Monitoring
from twin.bridge.loggers import Logger, caseless
from twin.bridge.sensors import BaseSensor, Sensor
from twin.errors import InputError
from twin.times import parse_zone

Kind = TypeVar("Kind", bound=BaseSensor)


class KnownEvent(Table):
    """Something known that moved the readings. No change is judged across it."""

    at: Instant
    note: str = ""


class MonitoredBridge(Table):
    format: Literal[1]
    id: Slug
    name: str = ""
    display_units: units.UnitSystem = "SI"
    timezone: str = "UTC"
    opened: Instant | None = None  # to traffic
    events: tuple[KnownEvent, ...] = ()
    limits: Limits = Limits()
    monitoring: Monitoring = Monitoring()
    loggers: tuple[Logger, ...] = ()
    sensors: tuple[Sensor, ...] = ()

    @property
    def title(self) -> str:
        return self.name or self.id

    @property
    def zone(self) -> ZoneInfo:
        return parse_zone(self.timezone)

    @property
    def display(self) -> dict[units.Shown, units.DisplayUnit]:
        return units.DISPLAY_UNITS[self.display_units]

    @property
    def event_times(self) -> list[float]:
        return [event.at for event in self.events]

    @property
    def built(self) -> float | None:
        """When its girders first carried load, if the file tells."""
        return None

    @cached_property
    def spellings(self) -> dict[str, list[str]]:
        """The channels and columns that the file names, by their caseless form."""
        names = {name for sensor in self.sensors for name in sensor.channels}
        names |= {c.channel for sensor in self.sensors for c in sensor.changes if c.channel}
        names |= {name for logger in self.loggers for name in logger.channels}
        found: dict[str, list[str]] = {}
        for name in sorted(names):
            found.setdefault(caseless(name), []).append(name)
        return found

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {sensor.id: index for index, sensor in enumerate(self.sensors)}

    def as_at(self, instant: float) -> Self:
        """Return the bridge with the deck and sensors of that time, as analyses and checks need."""
        return self

    def sensor(self, sensor_id: str) -> Sensor:
        if sensor_id not in self._positions:
            advice = choices(sensor_id, self._positions)
            raise InputError(f'{self.id} has no sensor "{sensor_id}"; {advice}')
        return self.sensors[self._positions[sensor_id]]

    def sensors_of(self, *kinds: type[Kind]) -> list[Kind]:
        """In the file's order. The kinds in `sensors.placed` give those that the twin models."""
        return [sensor for sensor in self.sensors if isinstance(sensor, kinds)]

    def logger_of(self, sensor: BaseSensor) -> str:
        """The id of the sensor's logger, or "default" where the file names none."""
        if sensor.logger:
            named = (logger.id for logger in self.loggers if sensor.logger in logger.names)
            return next(named, sensor.logger)
        channels = {*sensor.channels, *(change.channel for change in sensor.changes)}
        for logger in self.loggers:
            if len(self.loggers) == 1 or channels & set(logger.channels.values()):
                return logger.id
        return "default"

    def host_expansion(self, sensor: BaseSensor) -> float:
        """Per °C, of what a sensor is fixed to: ordinary concrete, where the file does not say."""
        return float(Concrete.model_fields["thermal_expansion"].default)

    def thermal_correction(self, sensor: BaseSensor) -> float | None:
        """What conversion adds to a sensor's value for each °C of its thermometer, if anything."""
        if sensor.temperature is None:
            return None
        return sensor.thermal_correction(self.host_expansion(sensor))
