"""A sensor's readings, reduced to one entry for each UTC day.

An entry depends on that day's readings alone, so the order in which they came cannot matter.
"""

import numpy as np
from scipy.ndimage import median_filter

from twin.arrays import Floats, Mask
from twin.bridge.sensors import Sensor
from twin.sensing.conversion import EARLIEST, LATEST, Converter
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

    entries["received"] = count(raw)
    np.fmin.at(entries["raw_low"], day_of(raw), raw.values)
    np.fmax.at(entries["raw_high"], day_of(raw), raw.values)
    note_last("last_received", Samples.joined([raw, converted]))

    low, high = sensor.plausible_range
    plausible = (converted.values >= low) & (converted.values <= high)
    entries["implausible"] = count(converted[~plausible])
    note_last("last_implausible", converted[~plausible])
    good = converted[plausible]
    note_last("last_time", good)
    ends_day = np.diff(day_of(good), append=len(days)) > 0
    entries["last_value"][day_of(good)[ends_day]] = good.values[ends_day]

    # The sun moves a gauge further between readings that are hours apart.
    sparseness = np.maximum(16 / count(good)[day_of(good)], 1)
    spikes = _spikes(good.values, day_of(good), sensor.spike_size * sparseness)
    entries["spikes"] = count(good[spikes])
    smooth = good[~spikes]
    np.fmin.at(entries["low"], day_of(smooth), smooth.values)
    np.fmax.at(entries["high"], day_of(smooth), smooth.values)
    hour = 24 * day_of(smooth) + smooth.times % DAY_NS // HOUR_NS
    sums, counts = (np.bincount(hour, w, 24 * len(days)) for w in (smooth.values, None))
    entries["hourly"] = (sums / np.where(counts, counts, np.nan)).reshape(-1, 24)
    return entries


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
