"""A sensor's daily rollups as series of a bounded size, in which every peak survives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dashboards.pages.chart import Series
from dashboards.pages.view import BridgeRun
from twin.arrays import Floats, Mask
from twin.sensing.rollup import ENTRY
from twin.units import DAY, HOUR

NO_ENTRIES = np.empty(0, ENTRY)
_MOST_BINS, _DAILY_DAYS, HOURLY_DAYS = 250, 90, 7


class Envelope(NamedTuple):
    """NaN marks a gap."""

    times: Floats
    mean: Floats
    low: Floats
    high: Floats


def entries_of(run: BridgeRun, sensor_id: str, start: float = -np.inf) -> np.ndarray:
    """The whole days from `start`, without whatever was read after the run's time."""
    stored = run.view.rollups.get(sensor_id, NO_ENTRIES)
    health = run.health.get(sensor_id)
    until = max(run.assessment.as_of, (health.last_reading if health else None) or -np.inf)
    entries = np.compress((stored["day"] * DAY >= start) & (stored["day"] * DAY <= until), stored)
    if len(entries) and entries["last_time"][-1] > until:
        hourly = entries["hourly"][-1]
        hourly[hours_of(entries[-1:])[0] + HOUR / 2 > until] = np.nan
        entries["low"][-1], entries["high"][-1] = np.fmin.reduce(hourly), np.fmax.reduce(hourly)
        entries["last_time"][-1] = entries["last_value"][-1] = np.nan
    return entries


def hours_of(entries: np.ndarray) -> Floats:
    return np.asarray(entries["day"][:, None] * DAY + (np.arange(24) + 0.5) * HOUR)


def with_hourly_extremes(entries: np.ndarray) -> np.ndarray:
    """Return a copy in which each day's least and greatest are those of its hourly values."""
    entries = entries.copy()
    entries["low"] = np.fmin.reduce(entries["hourly"], axis=1)
    entries["high"] = np.fmax.reduce(entries["hourly"], axis=1)
    return entries


def part_of(entries: np.ndarray, spans: Sequence[tuple[float, float]], inside: bool) -> np.ndarray:
    """Return the entries' hours that lie `inside` the spans of time, or else those outside them."""
    if not spans:
        return entries[:0] if inside else entries

    def belongs(times: Floats) -> Mask:
        within = np.any([(times >= start) & (times < until) for start, until in spans], axis=0)
        return np.asarray(within == inside)

    whole, part = with_hourly_extremes(entries), entries.copy()
    part["hourly"][~belongs(hours_of(entries))] = np.nan
    part = with_hourly_extremes(part)
    for name in ("low", "high"):  # a day's peak goes with the hour that is nearest to it
        part[name] = np.where(part[name] == whole[name], entries[name], part[name])
    for name in ("last_time", "last_value"):
        part[name][~belongs(entries["last_time"])] = np.nan
    return np.compress(np.isfinite(part["low"]) | np.isfinite(part["last_value"]), part)


def envelope(entries: np.ndarray) -> Envelope:
    """By day lately; earlier days are merged, as many at a time as it takes."""
    entries = entries[np.isfinite(entries["low"])]
    if not len(entries):
        return Envelope(*np.empty((4, 0)))
    days, hourly = entries["day"].astype(np.int64), entries["hourly"].astype(float)
    recent = days[-1] - _DAILY_DAYS
    width = max(-(-(recent - days[0]) // _MOST_BINS), 1)
    bins = np.where(days > recent, days, recent - (recent - days) // width * width)
    starts = np.unique(bins, return_index=True)[1]
    read = np.isfinite(hourly)
    counts = np.maximum(np.add.reduceat(read.sum(axis=1), starts), 1)
    times, mean = (
        np.add.reduceat(np.where(read, values, 0).sum(axis=1), starts) / counts
        for values in (hours_of(entries), hourly)
    )
    low = np.minimum.reduceat(entries["low"], starts)
    high = np.maximum.reduceat(entries["high"], starts)
    apart = np.diff(days)
    longest = 3 * max(float(np.median(apart)) if apart.size else 1, 1)
    gaps = np.flatnonzero(apart[starts[1:] - 1] > longest) + 1
    return Envelope(*np.insert(np.array([times, mean, low, high]), gaps, np.nan, axis=1))


def detailed(entries: np.ndarray, coarse: Envelope) -> tuple[Floats, Floats]:
    """The means, by the hour in the last week, and then the latest reading: it may be the alarm."""
    if not len(entries):
        return coarse.times, coarse.mean
    week = entries[entries["day"] > entries["day"][-1] - HOURLY_DAYS]
    hours, values = hours_of(week).ravel(), week["hourly"].ravel()
    last_time, last_value = entries["last_time"][-1], entries["last_value"][-1]
    read = np.isfinite(values) & ~(hours >= last_time)
    earlier = ~(coarse.times >= week["day"][0] * DAY)
    return (
        np.concatenate([coarse.times[earlier], hours[read], [last_time]]),
        np.concatenate([coarse.mean[earlier], values[read], [last_value]]),
    )


def measured_series(entries: np.ndarray, shift: float) -> list[Series]:
    """Return the series of a sensor's spread, mean and latest reading, in SI plus `shift`."""
    coarse = envelope(entries)
    times, means = detailed(entries, coarse)
    return [
        Series(
            "spread", "Least to greatest", coarse.times, coarse.low + shift, coarse.high + shift
        ),
        Series("line", "Measured", times, means + shift),
        Series("dots", "", times[-1:], means[-1:] + shift),
    ]
