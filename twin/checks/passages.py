"""Where a series of readings passes one of its sensor's limits. Times are nanoseconds."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from twin.arrays import Ints, Mask
from twin.bridge.sensors import Sensor
from twin.bridge.sensors.limits import Threshold
from twin.health.impossible import believable
from twin.sensing.conversion import nanoseconds
from twin.sensing.record import Record
from twin.sensing.samples import Samples
from twin.units import DAY, HOUR, NANOSECONDS

_MISSED_READINGS = 3  # a longer gap, if it is also longer than the persistence, ends a passage
_ROUNDING = 1e-9  # a reading that is written as its limit is has not passed it


class Passage(NamedTuple):
    """What some readings show of one limit. Figures are in SI."""

    threshold: Threshold
    worst: float  # of the figures that count, if any do, or else of all
    at: int
    spread: float  # between the greatest and least figure
    since: int | None  # when it first went past and stayed for its persistence; None if it did not

    @property
    def excess(self) -> float:
        """How far the worst figure is past the limit; negative if it is short of it."""
        return self.threshold.sign * (self.worst - self.threshold.value)


class SpellStart(NamedTuple):
    at: float  # s
    may_be_earlier: bool  # the record does not reach back to readings that were clear


def trusted(sensor: Sensor, samples: Samples) -> Mask:
    """Return which readings a limit may judge. A new zero is no impossible jump."""
    cuts = np.searchsorted(samples.times, [nanoseconds(change.at) for change in sensor.changes])
    spans = pairwise([0, *cuts, len(samples)])
    return np.concatenate([believable(sensor, samples[first:end]) for first, end in spans])


def figures(sensor: Sensor, threshold: Threshold, samples: Samples) -> Samples:
    """Return what a limit applies to: the readings, or for a rate their change in its period.

    The change is from the last reading that is at least a period old, scaled to the period. It is
    never taken across a replacement of the gauge.
    """
    if threshold.side != "rate":
        return samples
    times, period = samples.times, nanoseconds(threshold.period)
    earlier = np.searchsorted(times, times - period, side="right") - 1
    gauge = np.searchsorted([nanoseconds(change.at) for change in sensor.changes], times, "right")
    known = (earlier >= 0) & (gauge[earlier] == gauge)
    now, then = samples[known], samples[earlier[known]]
    return Samples(
        now.times, np.abs(now.values - then.values) * (period / (now.times - then.times))
    )


def is_past(threshold: Threshold, series: Samples) -> Mask:
    margin = _ROUNDING * abs(threshold.value)
    return np.asarray(threshold.sign * (series.values - threshold.value) > margin)


def lasting(threshold: Threshold, series: Samples) -> tuple[Mask, Ints]:
    """Return which figures have been past for the persistence, and when each one's run began."""
    times, past, persistence = series.times, is_past(threshold, series), threshold.persistence
    gaps = np.diff(times)
    usual = float(np.median(gaps)) if len(gaps) else 0.0
    unbroken = gaps <= max(nanoseconds(persistence), _MISSED_READINGS * usual)
    continues = np.append(False, past[:-1] & past[1:] & unbroken)[: len(times)]
    began = times[np.maximum.accumulate(np.where(continues, 0, np.arange(len(times))))]
    return past & (times - began >= nanoseconds(persistence)), began


def passage(threshold: Threshold, series: Samples, start: int) -> Passage | None:
    """Judge the figures from `start` on, with earlier ones for persistence. None without any."""
    if not (judged := series.times >= start).any():
        return None
    counts, began = lasting(threshold, series)
    counts &= judged
    among = series[counts] if counts.any() else series[judged]
    worst = int(np.argmax(threshold.sign * among.values))
    return Passage(
        threshold,
        worst=float(among.values[worst]),
        at=int(among.times[worst]),
        spread=float(np.ptp(series.values[judged])),
        since=int(began[counts][0]) if counts.any() else None,
    )


def joined(earlier: Passage | None, later: Passage | None) -> Passage | None:
    """Return what two spans of readings show together."""
    if earlier is None or later is None:
        return earlier or later
    worse = max(earlier, later, key=lambda each: (each.since is not None, each.excess))
    since = later.since if earlier.since is None else earlier.since
    return worse._replace(spread=max(earlier.spread, later.spread), since=since)


def rolled_up(sensor: Sensor, threshold: Threshold, record: Record, last: float) -> Samples:
    """Return a waveform's daily peaks or hourly RMS, or else hourly means, none dated after the
    second `last`.
    """
    if _is_peak(sensor, threshold):
        times, values = (record.entries[sensor.id][name] for name in ("last_time", "high"))
    else:
        times, values = record.hours, record.hourly(sensor.id)
    known = np.isfinite(times) & np.isfinite(values)
    stamps = np.minimum(times[known], last) * NANOSECONDS
    return Samples(stamps.astype(np.int64), values[known])


def spell_start(
    sensor: Sensor, threshold: Threshold, record: Record, since: float, pause: float
) -> SpellStart:
    """Return when the rollups first passed a limit that the readings pass at the second `since`.

    A spell is broken by `pause` seconds' worth of clear rollups, and not by a gap in the record.
    """
    samples = rolled_up(sensor, threshold, record, record.end)
    samples = samples[samples.times < nanoseconds(since - HOUR / 2)]
    series = figures(sensor, threshold, samples[trusted(sensor, samples)])
    counts, began = lasting(threshold, series)
    most_clear = pause / (DAY if _is_peak(sensor, threshold) else HOUR)
    past = np.append(np.flatnonzero(counts), len(series))  # the last stands for `since`
    breaks = np.flatnonzero(np.diff(past, prepend=-1) > most_clear)
    first = past[breaks[-1] if len(breaks) else 0]
    at = since if first == len(series) else float(began[first] / NANOSECONDS)
    return SpellStart(at, may_be_earlier=not len(breaks))


def _is_peak(sensor: Sensor, threshold: Threshold) -> bool:
    return sensor.oscillates and threshold.side == "high"
