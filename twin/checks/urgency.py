"""Which new readings should not wait for the next scheduled run. Times are nanoseconds.

Each test errs towards a run, which then judges the readings in full.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from twin.arrays import Floats, Mask
from twin.bridge import MonitoredBridge, require_twin
from twin.bridge.sensors import JointGauge, Sensor, SlipGauge, TendonCell
from twin.bridge.sensors.limits import Threshold
from twin.calibration.load_cells import SUDDEN
from twin.checks.movement import is_past_limit
from twin.checks.passages import figures, is_past, lasting
from twin.checks.sensor_limits import CHECK as SENSOR_LIMIT
from twin.sensing.conversion import nanoseconds
from twin.sensing.samples import Samples

_MOST_READ = 100_000  # readings, so that ingestion keeps up with a fast gauge
_MEAN_OVER = 10.0  # s of a waveform before the new readings, which give its mean
_SHARE_OF_SUDDEN = 0.7  # a tendon has lost some of its jacking force by the time it is monitored


@dataclass(frozen=True)
class Arrived:
    """One sensor's new readings."""

    bridge: MonitoredBridge
    start: int  # of the first
    read: Callable[[int], Samples]  # the plausible ones, from the last before a time to the newest
    carried: Callable[[], Samples | None]  # the new ones alone, if they can be had without reading
    recalled: Callable[[Samples, int], Samples]  # those that are so much older than the carried
    # For a check, location and limit: how far past it a figure must be to be news, all in SI.
    news_margin: Callable[[str, str, float], float]

    def begins(self, times: np.ndarray, flags: Mask) -> bool:
        """Whether a new reading is flagged where the one before it was not."""
        was_not = np.append(True, ~flags[:-1])[: len(flags)]
        return bool((flags & was_not & (times >= self.start)).any())


class Urgency(NamedTuple):
    """The urgent part of a check."""

    watched: Callable[[MonitoredBridge], list[Sensor]]
    is_urgent: Callable[[Sensor, Arrived], bool]


def _cells(bridge: MonitoredBridge) -> list[Sensor]:
    return [*bridge.sensors_of(TendonCell)]


def _has_dropped(cell: Sensor, arrived: Arrived) -> bool:
    assert isinstance(cell, TendonCell)
    force = cell.strands * require_twin(arrived.bridge).tendon(cell.tendon).jacking_force
    values = arrived.read(arrived.start).values
    drops = np.maximum.accumulate(values) - values
    return bool((drops > _SHARE_OF_SUDDEN * SUDDEN * force).any())


def _movement_gauges(bridge: MonitoredBridge) -> list[Sensor]:
    return [*bridge.sensors_of(JointGauge), *bridge.sensors_of(SlipGauge)]


def _has_moved(gauge: Sensor, arrived: Arrived) -> bool:
    assert isinstance(gauge, JointGauge | SlipGauge)
    samples = arrived.read(arrived.start)
    check, location = gauge.subject
    limit = getattr(arrived.bridge.limits, check.replace("-", "_"))
    margin = arrived.news_margin(check, location, limit)
    beyond = samples.values - np.clip(samples.values, -margin, margin)
    return arrived.begins(samples.times, is_past_limit(arrived.bridge, gauge, beyond))


def _critical_limits(sensor: Sensor, arrived: Arrived) -> list[Threshold]:
    """While its critical alert is open, each limit is moved out to where it would be news."""
    margin = partial(arrived.news_margin, SENSOR_LIMIT, sensor.id)
    return [
        limit._replace(value=limit.value + limit.sign * margin(limit.value))
        for limit in sensor.thresholds
        if limit.severity == "critical"
    ]


def _limited(bridge: MonitoredBridge) -> list[Sensor]:
    return [sensor for sensor in bridge.sensors if sensor.limits and sensor.limits.has_critical]


def _has_passed(sensor: Sensor, arrived: Arrived) -> bool:
    limits = _critical_limits(sensor, arrived)
    if sensor.oscillates:
        waveform = arrived.read(arrived.start - nanoseconds(_MEAN_OVER))
        return any(_vibrates_past(limit, waveform, arrived.start) for limit in limits)
    carried = arrived.carried()
    if carried and not any(_may_pass(sensor, limit, carried, arrived) for limit in limits):
        return False
    if not len(recent := arrived.read(arrived.start)):
        return False
    spacing = float(np.median(np.diff(recent.times))) if len(recent) > 1 else np.inf
    for limit in limits:
        reach = nanoseconds(limit.reach)
        is_clear = limit.side != "rate" and not is_past(limit, recent).any()
        if is_clear or reach > _MOST_READ * spacing:
            continue
        earlier = min(arrived.start, int(recent.times[0])) - reach
        series = figures(sensor, limit, arrived.read(earlier) if reach else recent)
        if arrived.begins(series.times, lasting(limit, series)[0]):
            return True
    return False


def _may_pass(sensor: Sensor, limit: Threshold, carried: Samples, arrived: Arrived) -> bool:
    """The quick test, which leaves out persistence and seldom has to read the store."""
    samples = carried
    if limit.side == "rate":
        samples = Samples.joined([arrived.recalled(carried, nanoseconds(limit.period)), carried])
    series = figures(sensor, limit, samples)
    return bool((is_past(limit, series) & (series.times >= carried.times[0])).any())


def _vibrates_past(limit: Threshold, waveform: Samples, start: int) -> bool:
    if not (is_new := waveform.times >= start).any() or limit.persistence:
        return False
    motion: Floats = (waveform.values - waveform.values.mean())[is_new]
    figure = np.sqrt(np.mean(motion**2)) if limit.side == "rms" else np.abs(motion).max()
    return bool(figure > limit.value)


SUDDEN_DROP = Urgency(_cells, _has_dropped)
MOVEMENT_PAST_LIMIT = Urgency(_movement_gauges, _has_moved)
CRITICAL_LIMIT = Urgency(_limited, _has_passed)
