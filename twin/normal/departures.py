"""Which shifts count, and whether each is of the structure or of one gauge alone."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from twin.arrays import Floats
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.normal.learning import Levels
from twin.normal.plane_sections import stay_plane
from twin.normal.shifts import LASTING_DAYS, Scale, Shifts, shifts
from twin.stored import stored
from twin.units import DAY, MICROSTRAIN

STRAIN_CHECK = "unexplained-strain"
_UNWITNESSED = 1.0  # standard deviations more, for a sensor that no other bears out
_ALONE_STRAIN, _GRADUAL_STRAIN = 15 * MICROSTRAIN, 20 * MICROSTRAIN  # the least that are reported
_DRIFT_FACTOR = 2  # over weeks, an instrument's own zero drifts too
_WITNESS_SHARE = 0.3  # of the leading gauge's shift, that a second must show
_WITNESS_CHANCE = 0.025  # that one of the other gauges agrees by chance
_RETURN_SCORE, _RETURN_SHARE = 3.0, 0.4
_STILL_GOING = 0.25
_CORRELATION_DAYS = 30


@stored("Departure")
@dataclass(frozen=True)
class Departure:
    """A shift that the weather does not explain. Times are seconds, and sizes SI, by sensor."""

    check: str
    since: float
    found: float  # the end of the day that completed its evidence
    sudden: bool
    alone: bool  # one strain gauge, which no other bears out
    sizes: dict[str, float]
    before: dict[str, float]  # the daily means of the readings themselves
    after: dict[str, float]
    until: float | None = None  # when it stepped back


def smallest_size(sensor: Sensor, scale: Scale, alone: bool = False) -> float:
    """The least shift of a sensor that is reported, however quiet it is."""
    if sensor.least_change:
        return sensor.smallest_reported
    if sensor.watched_by != STRAIN_CHECK:
        return sensor.negligible * (1 if scale.sudden else _DRIFT_FACTOR)
    return _GRADUAL_STRAIN if not scale.sudden else _ALONE_STRAIN if alone else sensor.negligible


def needed_score(scale: Scale, channels: int, alone: bool = False) -> float:
    """It rises with the number of channels, so that a large array raises no more false alerts."""
    score = scale.score + (_UNWITNESSED if alone else 0.0)
    return float(np.sqrt(score**2 + 4 * np.log(max(channels / 2, 1))))


def departures(
    bridge: MonitoredBridge,
    sensors: Sequence[Sensor],
    levels: Levels,
    scales: Iterable[Scale],
    first_day: float,
    earlier: Iterable[Departure] = (),
) -> list[Departure]:
    """`earlier`, and those whose evidence is complete from `first_day` on, in order of time."""
    judge = _Judge(bridge, sensors, levels, list(earlier))
    by_scale = {scale: shifts(levels, scale) for scale in scales}
    for row in np.flatnonzero(levels.days >= first_day).tolist():
        for scale, found in by_scale.items():
            if (np.abs(found.score[row]) >= _RETURN_SCORE).any():
                judge.day(row, scale, found)
    return judge.found


class _Judge:
    def __init__(
        self,
        bridge: MonitoredBridge,
        sensors: Sequence[Sensor],
        levels: Levels,
        found: list[Departure],
    ) -> None:
        self.bridge, self.sensors, self.levels, self.found = bridge, sensors, levels, found
        self.channels = {sensor.id: index for index, sensor in enumerate(sensors)}
        self.is_strain = np.array([sensor.watched_by == STRAIN_CHECK for sensor in sensors])

    def day(self, row: int, scale: Scale, shift: Shifts) -> None:
        end = float(self.levels.days[row] + 1) * DAY
        if scale.sudden:
            self.found = [self._ended(each, row, shift, end) for each in self.found]
        open_ = np.isfinite(shift.score[row])
        for departure in self.found:
            for name in departure.sizes:
                if self._accounts_for(departure, name, shift.start[row, self.channels[name]], end):
                    open_[self.channels[name]] = False
        score, size = np.abs(shift.score[row]) * open_, np.abs(shift.size[row])
        least = [smallest_size(sensor, scale, alone=True) for sensor in self.sensors]
        alone = (score >= needed_score(scale, int(open_.sum()), alone=True)) & (size >= least)

        def add(check: str, channels: Iterable[int], is_alone: bool = False) -> None:
            self.found.append(self._departure(check, list(channels), row, scale, shift, is_alone))

        if together := self._together(np.flatnonzero(open_ & self.is_strain), row, scale, shift):
            names = {self.sensors[channel].id for channel in together}
            # A gauge that was a day ahead of the others was the structure after all.
            self.found = [
                d for d in self.found if not (self._is_fresh(d, end) and names & {*d.sizes})
            ]
            add(STRAIN_CHECK, together)
        else:
            for channel in np.flatnonzero(alone & self.is_strain).tolist():
                add(STRAIN_CHECK, [channel], is_alone=True)
        if (moved := np.flatnonzero(alone & ~self.is_strain)).size:
            add("unexplained-movement", moved)

    def _is_fresh(self, departure: Departure, now: float) -> bool:
        return departure.alone and departure.until is None and now - departure.found <= DAY

    def _accounts_for(self, departure: Departure, name: str, start_day: float, now: float) -> bool:
        """Whether a shift of this gauge that began after `start_day` has been reported already."""
        if departure.until is not None:
            return bool(start_day * DAY < departure.until)
        if departure.alone:  # it is faulty, until it is given a new zero
            zeros = (change.at for change in self.bridge.sensor(name).changes)
            return not any(departure.since < at <= now for at in zeros) and not (
                self._is_fresh(departure, now) and departure.found < now
            )
        return bool(start_day * DAY < departure.found - LASTING_DAYS * DAY)

    def _together(self, gauges: np.ndarray, row: int, scale: Scale, shift: Shifts) -> list[int]:
        """The strain gauges that moved as a structure does, the clearest first; or none."""
        if len(gauges) < 2:
            return []
        score, size, deviation = shift.score[row], shift.size[row], shift.deviation[row]
        leader, *others = gauges[np.argsort(-np.abs(score[gauges]))].tolist()
        chance = -ndtri(_WITNESS_CHANCE / len(others))
        witnesses = [
            other
            for other in others
            if score[other] != 0
            and abs(size[other]) >= chance * deviation[other]
            and (abs(size[other]) >= _WITNESS_SHARE * abs(size[leader]) or abs(score[other]) >= 4)
            and abs(size[other]) >= self.sensors[other].smallest_reported
        ]
        moved = [leader, *witnesses]
        if not witnesses or np.abs(size[moved]).max() < smallest_size(self.sensors[leader], scale):
            return []
        pair, before = moved[:2], self.levels.days <= shift.start[row, leader]
        joint = _joint_score(score[pair], self.levels.level[before][-_CORRELATION_DAYS:, pair])
        strains = {self.sensors[each].id: float(size[each]) for each in gauges}
        plane = stay_plane(self.bridge, strains, float(deviation[gauges].max()))
        return moved if plane and joint >= needed_score(scale, len(gauges)) else []

    def _departure(
        self, check: str, channels: list[int], row: int, scale: Scale, shift: Shifts, alone: bool
    ) -> Departure:
        def by_sensor(figures: Floats) -> dict[str, float]:
            return {self.sensors[channel].id: float(figures[row, channel]) for channel in channels}

        since, found = shift.onset[row, channels[0]], self.levels.days[row] + 1
        # A steep ramp is first seen as a step would be.
        sudden = scale.sudden and bool(np.median(shift.going_on[row, channels]) < _STILL_GOING)
        sizes, before, after = map(by_sensor, (shift.size, shift.before, shift.after))
        return Departure(
            check, float(since * DAY), float(found * DAY), sudden, alone, sizes, before, after
        )

    def _ended(self, departure: Departure, row: int, shift: Shifts, end: float) -> Departure:
        """A step ends only when most of its gauges step back. Wander alone never ends one."""
        if departure.until is not None or not departure.sudden:
            return departure
        back = sum(self._steps_back(departure, row, shift))
        ended = 2 * back > len(departure.sizes)
        return replace(departure, until=end - LASTING_DAYS * DAY) if ended else departure

    def _steps_back(self, departure: Departure, row: int, shift: Shifts) -> Iterator[bool]:
        for name, size in departure.sizes.items():
            channel = self.channels[name]
            undone = abs(shift.size[row, channel] + size) < _RETURN_SHARE * abs(size)
            yield bool(undone and abs(shift.score[row, channel]) >= _RETURN_SCORE)


def _joint_score(scores: Floats, levels: Floats) -> float:
    """The Mahalanobis distance of two scores. Gauges that usually wander together say less."""
    first, second = scores
    changes = np.diff(levels, axis=0)
    changes = changes[np.isfinite(changes).all(axis=1)]
    (own, shared), (_, other) = changes.T @ changes
    correlation = np.clip(shared / np.sqrt(own * other), -0.9, 0.9) if own * other > 0 else 0.0
    square = (first**2 - 2 * correlation * first * second + second**2) / (1 - correlation**2)
    return float(np.sqrt(min(square, first**2 + second**2)))
