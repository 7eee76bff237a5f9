"""What has been learnt of a bridge's channels, and the step that takes in more days."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from twin.arrays import Floats
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.normal.departures import STRAIN_CHECK, Departure, departures, needed_score, smallest_size
from twin.normal.learning import PARTS, SERIES, TERMS, Days, Learner, Levels
from twin.normal.shifts import LASTING_DAYS, LEARNING_DAYS, MONTH, SCALES, STEP
from twin.normal.wander import Wander, wanders
from twin.normal.weather import Weather
from twin.sensing.record import Record
from twin.sensing.statistics import mean
from twin.sensing.trace import Trace
from twin.stored import stored
from twin.units import DAY, MICROSTRAIN

_KEPT_DAYS = 45
_CHANNEL_DAYS_AT_ONCE = 100_000  # which bounds the memory
_MODEL_UNIT = 6 * MICROSTRAIN  # of the twin's strain, whose error matters about as much as 1 °C
_CLEARANCE = 1.5  # standard deviations that a shift loses by having to stand clear of its noise


class Expectation(NamedTuple):
    """What the bridge file says that the readings should do, apart from the weather."""

    restarts: Sequence[float] = ()  # stages, events and load tests, across which nothing is judged
    modelled: Mapping[str, Trace] = {}  # by gauge: the twin's strain, before calibration


@stored("Normals")
@dataclass(frozen=True)
class Normals:
    """The arrays of `learner` and `levels` follow the order of `channels`."""

    channels: tuple[str, ...] = ()
    next_day: int = 0  # the first that has not been learnt
    learner: Learner = field(default_factory=lambda: Learner.blank(0))
    levels: Levels = field(default_factory=lambda: _no_levels(0))  # of the latest days
    departures: tuple[Departure, ...] = ()
    wanders: tuple[Wander | None, ...] = ()  # from the last review of the whole record

    @cached_property
    def _index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.channels)}

    @cached_property
    def _responses(self) -> tuple[Floats, Floats]:
        return self.learner.responses()

    def wander(self, sensor_id: str) -> Wander | None:
        """None for a channel that is not watched, or has too few days of readings."""
        return self.wanders[self._index[sensor_id]] if sensor_id in self._index else None

    def responses(self, sensor_id: str) -> tuple[Floats, Floats]:
        """A watched channel's change, in SI, for a unit of each of `weather.INPUTS`, and the
        covariance of those changes over the variance of its wander.
        """
        index, (slopes, covariances) = self._index[sensor_id], self._responses
        return slopes[index, :-1], covariances[index, :-1, :-1]

    def days_to_learn(self, sensor_id: str) -> int:
        """How many more days of readings it needs before a shift could be found."""
        learnt = self.learner.count[self._index[sensor_id]]
        return max(LEARNING_DAYS + 1 + LASTING_DAYS - int(learnt), 0)

    def last_learnt(self, sensor_id: str) -> float:
        """The end of the last day that had enough readings, and weather to explain them."""
        return float(np.nan_to_num(self.learner.last_day[self._index[sensor_id]] + 1) * DAY)

    def smallest_found(self, sensor: Sensor) -> tuple[float, float]:
        """In SI, the step, and the change over 30 days, that would be found about half the time."""
        index, wander = self._index[sensor.id], self.wander(sensor.id)
        daily, count = np.sqrt(self.learner.squares[index]), self.learner.count[index]
        levels, alone = self.levels, sensor.watched_by != STRAIN_CHECK
        doubts = np.diff(levels.doubt[np.isfinite(levels.doubt[:, index]), index])
        variance = (daily**2 + (np.median(doubts) if doubts.size else 0.0)) * (1 + 5 / count)
        monthly = np.fmax(variance * (MONTH.days + 1), wander.changes[-1] ** 2 if wander else 0.0)
        step, trend = (
            max(
                (needed_score(scale, len(self.channels), alone) + _CLEARANCE) * np.sqrt(spread),
                smallest_size(sensor, scale),
            )
            for scale, spread in ((STEP, 2 * variance), (MONTH, monthly))
        )
        return float(step), float(trend)

    def unsettled_since(self, sensor_id: str) -> float | None:
        """The start of a shift that has not yet lasted long enough to be judged, if any."""
        index = self._index[sensor_id]
        rows = np.flatnonzero(np.isfinite(self.levels.level[:, index]))[-LASTING_DAYS - 1 :]
        if len(rows) <= LASTING_DAYS or self.days_to_learn(sensor_id):
            return None
        shift = self.levels.level[rows[-1], index] - self.levels.level[rows[0], index]
        usual = self.levels.wander[rows[0], index] * np.sqrt(np.ptp(self.levels.days[rows]))
        return float(self.levels.days[rows[0]] * DAY) if abs(shift) > STEP.score * usual else None


def learn_normals(
    bridge: MonitoredBridge,
    record: Record,
    hourly: Mapping[str, Floats],
    expectation: Expectation,
    until: float,
    earlier: Normals | None = None,
) -> Normals:
    """Take in the record's whole days before `until`, from screened `hourly` readings.

    With `earlier`, it goes on from there and looks for steps alone. Those come out just as they
    would from the whole record.
    """
    sensors = [sensor for sensor in bridge.sensors if sensor.watched_by]
    names, end_day = tuple(s.id for s in sensors), int(min(until, record.end) // DAY)
    start = earlier or Normals(names, 0, Learner.blank(len(names)), _no_levels(len(names)))
    days = slice(max(start.next_day - record.first_day, 0), end_day - record.first_day)
    if not sensors or days.start >= days.stop:
        return start if earlier else replace(start, wanders=(None,) * len(names))
    weather, learners, parts = Weather(bridge, record.hours, hourly), [], []
    at_once = max(_CHANNEL_DAYS_AT_ONCE // record.days, 1)
    for first in range(0, len(sensors), at_once):
        group = slice(first, first + at_once)
        learners.append(start.learner.of(group))
        given = _days(sensors[group], record, hourly, weather, expectation, days)
        parts.append(learners[-1].learn(given))
    levels = start.levels.then(Levels.side_by_side(parts))
    scales = [STEP] if earlier else SCALES
    found = departures(bridge, sensors, levels, scales, start.next_day, start.departures)
    learnt = earlier.wanders if earlier else wanders(levels, [s.quantity.name for s in sensors])
    learner = Learner.joined(learners)
    return Normals(names, end_day, learner, levels.last(_KEPT_DAYS), tuple(found), tuple(learnt))


def _no_levels(channels: int) -> Levels:
    return Levels(np.empty(0), *np.empty((len(SERIES), 0, channels)))


def _days(
    sensors: Sequence[Sensor],
    record: Record,
    hourly: Mapping[str, Floats],
    weather: Weather,
    expectation: Expectation,
    days: slice,
) -> Days:
    hours, starts = slice(24 * days.start, 24 * days.stop), record.day_starts[days]
    means = np.empty((len(starts), len(sensors), PARTS, 1 + TERMS))
    restarts = np.zeros((len(starts), len(sensors)), bool)
    for index, sensor in enumerate(sensors):
        model = expectation.modelled.get(sensor.id)
        modelled = model.at(record.hours) if model else np.zeros(len(record.hours))
        readings = np.where(weather.known, hourly[sensor.id] - modelled, np.nan)
        table = np.column_stack([readings, weather.inputs(sensor), modelled / _MODEL_UNIT])[hours]
        table[np.isnan(table[:, 0])] = np.nan
        means[:, index] = mean(table.reshape(len(starts), PARTS, -1, 1 + TERMS), axis=2)
        for instant in (*expectation.restarts, *(change.at for change in sensor.changes)):
            # The hour of a stage is seldom exact, and its day often is not.
            restarts[:, index] |= np.abs(starts + DAY / 2 - instant) <= DAY
    lacking = weather.lacking[hours].reshape(len(starts), 24, -1).mean(axis=1) > 0.5
    return Days(
        first_day=record.first_day + days.start,
        readings=means[..., 0],
        expected=means[..., -1] * _MODEL_UNIT,
        inputs=means[..., 1:],
        lacking=np.pad(lacking, ((0, 0), (0, 1))),
        restarts=restarts,
    )
