"""Jumps that no structure could make."""

from collections.abc import Iterator, Sequence

import numpy as np

from twin.arrays import Floats, Mask
from twin.bridge.sensors import Sensor
from twin.health.evidence import Evidence
from twin.health.findings import Fault
from twin.sensing.record import slow_sensors
from twin.sensing.samples import Samples
from twin.units import DAY, HOUR

_COMMISSIONING_DAYS = 21  # with readings, in which an installer may still set a gauge's zero
_NEW_LEVEL_HOLDS = 3 * DAY


def believable(sensor: Sensor, samples: Samples) -> Mask:
    """False for converted readings that are out of range, or lie beyond an impossible jump."""
    low, high = sensor.plausible_range
    keep = (samples.values >= low) & (samples.values <= high)
    inside = np.flatnonzero(keep)
    for first, end in _excursions(samples.values[inside], sensor.jump_size):
        keep[inside[first:end]] = False
    return np.asarray(keep)


def _excursions(values: Floats, jump: float, start: int = 1) -> Iterator[tuple[int, int]]:
    """From each jump to the reading that is back where it was, or to the end."""
    if len(values) < 2 or not np.ptp(values) > jump:
        return
    # An hour's mean may hold part of a jump, so each value is held against the two before it.
    before = values[np.maximum(np.arange(len(values)) - [[1], [2]], 0)]
    for index in np.flatnonzero((np.abs(values - before) > jump).any(axis=0)).tolist():
        if index >= start:
            level = values[max(index - 2, start - 1)]
            back = np.flatnonzero(np.abs(values[index:] - level) < jump / 2)
            end = int(index + back[0]) if back.size else len(values)
            if end > index:
                yield int(index), end
                start = end + 1


def screen_jumps(evidence: Evidence, restarts: Sequence[float], since: float = -np.inf) -> None:
    """Those from `since` on. Nothing is compared across `restarts`, or a new zero."""
    faulty = {fault.sensor for fault in evidence.findings.faults if fault.kind == "stepped"}
    for sensor in slow_sensors(evidence.bridge):
        if np.isfinite(sensor.jump_size) and sensor.id not in faulty:
            times, values = evidence.record.hours, evidence.hourly[sensor.id]
            times, values = times[np.isfinite(values)], values[np.isfinite(values)]
            latest = evidence.record.latest(sensor.id)
            if latest and len(times) and latest[0] - times[-1] < DAY:  # it may be the first sign
                times, values = (
                    np.append(times, max(latest[0], times[-1])),
                    np.append(values, latest[1]),
                )
            if not len(values) or np.ptp(values) <= sensor.jump_size:
                continue
            breaks = np.sort([*restarts, *(change.at for change in sensor.changes)])
            calm = ~(np.abs(times[:, None] - breaks) < HOUR).any(axis=1)
            period = np.searchsorted(breaks, times)
            for number in np.unique(period[calm]):
                within = calm & (period == number)
                _screen(evidence, sensor, times[within], values[within], since)


def _screen(
    evidence: Evidence, sensor: Sensor, times: Floats, values: Floats, since: float
) -> None:
    show, start = (
        sensor.display(evidence.bridge.display_units),
        max(int(np.searchsorted(times, since)), 1),
    )
    for first, end in _excursions(values, sensor.jump_size, start):
        size = values[min(first + 1, end - 1)] - values[max(first - 2, 0)]
        reason = f"it jumped by {show(size)}, which no structure could do"
        onset, hours = float(times[first] - HOUR / 2), evidence.record.hours
        if end < len(values):
            spell = (hours > onset - HOUR) & (hours < times[end] + HOUR / 2)
            evidence.leave_out_hours(sensor.id, reason, spell)
        elif _was_commissioning(evidence, sensor, times, first) and since == -np.inf:
            reason = "its zero was set later, while it was being commissioned"
            evidence.leave_out_hours(sensor.id, reason, hours < onset + 2 * HOUR)
            _screen(evidence, sensor, times[first + 2 :], values[first + 2 :], since)
        else:
            evidence.add_fault(Fault(sensor.id, "stepped", onset, reason))


def _was_commissioning(evidence: Evidence, sensor: Sensor, times: Floats, first: int) -> bool:
    """Not for a gauge whose zero is one of the earlier readings: its values stay wrong."""
    read = evidence.record.entries[sensor.id]["received"] > 0
    days_before = np.count_nonzero(read & (evidence.record.day_starts < times[first]))
    keeps_its_zero = sensor.zeroed_by_default or sensor.zero is not None
    holds = times[-1] - times[first] >= _NEW_LEVEL_HOLDS
    return bool(holds and days_before <= _COMMISSIONING_DAYS and not keeps_its_zero)
