"""A sensor's readings, reduced to one entry for each UTC day.

An entry depends on that day's readings alone, so the order in which they came cannot matter.
"""

import numpy as np
from scipy.ndimage import median_filter

from twin.arrays import Floats, Mask
from twin.bridge.sensors import Sensor
from twin.sensing.conversion import EARLIEST, LATEST, Converter, is_excluded
from twin.sensing.samples import Samples
from twin.units import DAY_NS, HOUR_NS, NANOSECONDS

# Times are seconds since 1970. Values are converted, and leave out the implausible.
ENTRY = np.dtype(
    [
        ("day", "<i4"),  # since 1970
        ("received", "<i4"),  # raw readings
        ("implausible", "<i4"),
        ("spikes", "<i4"),
        ("raw_low", "<f8"),
        ("raw_high", "<f8"),
        ("last_received", "<f8"),
        ("last_implausible", "<f8"),
        ("last_time", "<f8"),
        ("last_value", "<f8"),  # kept even if it looks like a spike: it may begin a step
        ("low", "<f8"),  # these and the hourly means leave out spikes
        ("high", "<f8"),
        ("hourly", "<f4", 24),
    ]
)


def blank_entries(first_day: int, days: int) -> np.ndarray:
    entries = np.zeros(days, ENTRY)
    for name in (ENTRY.names or ())[4:]:
        entries[name] = np.nan
    entries["day"] = first_day + np.arange(days)
    return entries


def entries_between(
    converter: Converter, sensor: Sensor, start: int = EARLIEST, end: int = LATEST
) -> np.ndarray:
    """The entries of a range of time, in nanoseconds, that begins at a midnight."""
    return roll_up(sensor, converter.raw(sensor, start, end), converter.convert(sensor, start, end))


def roll_up(sensor: Sensor, raw: Samples, converted: Samples) -> np.ndarray:
    """An entry for each day with a reading. The samples must cover whole days."""
    days = np.union1d(raw.times // DAY_NS, converted.times // DAY_NS)
    entries = blank_entries(0, len(days))
    entries["day"] = days

    def day_of(samples: Samples) -> np.ndarray:
        return np.searchsorted(days, samples.times // DAY_NS)

    def count(samples: Samples) -> np.ndarray:
        return np.bincount(day_of(samples), minlength=len(days))

    def note_last(name: str, samples: Samples) -> None:
        np.fmax.at(entries[name], day_of(samples), samples.times / NANOSECONDS)

    note_last("last_received", Samples.joined([raw, converted]))
    raw = raw[~is_excluded(sensor, raw.times)] if sensor.exclude else raw
    entries["received"] = count(raw)
    np.fmin.at(entries["raw_low"], day_of(raw), raw.values)
    np.fmax.at(entries["raw_high"], day_of(raw), raw.values)

    low, high = sensor.plausible_range
    plausible = (converted.values >= low) & (converted.values <= high)
    # Loggers write 0 for a gauge that does not answer, and zeroing hides that in a large value.
    blank = np.isin(converted.times, raw.times[raw.values == 0])
    plausible &= ~(blank & (np.abs(converted.values) > sensor.jump_size))
    silent = raw[~np.isfinite(sensor.unzeroed(raw.values))]
    silent = silent[~np.isin(silent.times, converted.times)]  # a load cell has other wires
    for impossible in (converted[~plausible], silent):
        entries["implausible"] += count(impossible)
        note_last("last_implausible", impossible)
    good = converted[plausible]
    if sensor.oscillates:
        good = _about_hourly_mean(good)
    note_last("last_time", good)
    ends_day = np.diff(day_of(good), append=len(days)) > 0
    entries["last_value"][day_of(good)[ends_day]] = good.values[ends_day]

    # The sun moves a gauge further between readings that are hours apart.
    sparseness = np.maximum(16 / count(good)[day_of(good)], 1)
    spikes = np.zeros(len(good), bool)
    if np.isfinite(sensor.spike_size):
        spikes = _spikes(good.values, day_of(good), sensor.spike_size * sparseness)
    entries["spikes"] = count(good[spikes])
    smooth = good[~spikes]
    np.fmin.at(entries["low"], day_of(smooth), smooth.values)
    np.fmax.at(entries["high"], day_of(smooth), smooth.values)
    hour = 24 * day_of(smooth) + smooth.times % DAY_NS // HOUR_NS
    values = smooth.values**2 if sensor.oscillates else smooth.values
    sums, counts = (np.bincount(hour, weights, 24 * len(days)) for weights in (values, None))
    means = (sums / np.where(counts, counts, np.nan)).reshape(-1, 24)
    entries["hourly"] = np.sqrt(means) if sensor.oscillates else means
    return entries


def _about_hourly_mean(waveform: Samples) -> Samples:
    """The size of each swing, so that a day's `high` is its peak and each hour's value an RMS."""
    hour = np.unique(waveform.times // HOUR_NS, return_inverse=True)[1]
    means = np.bincount(hour, waveform.values) / np.bincount(hour)
    return Samples(waveform.times, np.abs(waveform.values - means[hour]))


def _spikes(values: Floats, day: np.ndarray, size: Floats) -> Mask:
    """Readings far from the median of the five around them, or of three, in the same day."""
    first = np.searchsorted(day, day, side="left")
    end = np.searchsorted(day, day, side="right")
    usual = values
    for reach in (1, 2):
        if len(values) > 2 * reach:
            centre = np.clip(np.arange(len(values)), first + reach, end - 1 - reach)
            medians = median_filter(values, 2 * reach + 1)[np.clip(centre, 0, len(values) - 1)]
            usual = np.where(end - first > 2 * reach, medians, usual)
    return np.asarray(np.abs(values - usual) > size)
