"""The `Count` of up to an hour of screened samples."""

from itertools import pairwise

import numpy as np

from twin.arrays import Floats, Ints
from twin.fatigue.count import (
    Count,
    Faults,
    Histogram,
    Peak,
    Residue,
    Slopes,
    Traffic,
    half_cycles,
    rising,
)
from twin.fatigue.rainflow import rainflow
from twin.fatigue.screening import SLOWEST_STEP_NS, Screened
from twin.sensing.samples import Samples
from twin.units import MICROSTRAIN, NANOSECONDS

# An hour of Gaussian noise at 100 Hz spans about 9 standard deviations.
_TRAFFIC_OVER_NOISE = 14
_TRAFFIC_THRESHOLDS = (3 * MICROSTRAIN, 40 * MICROSTRAIN)  # the least, and the most
_NOISE_SAMPLES = (50, 20_000)
_MEDIAN_BEND = 0.6745 * 6**0.5  # the median second difference of unit noise

_FRAME_NS = 2 * NANOSECONDS
_FRAME_SWING = 5 * MICROSTRAIN  # the least standard deviation in a frame that shows a vehicle
_FEWEST_IN_FRAME = 8


def count_hour(gauge: Screened, below: Screened | None = None) -> Count | None:
    """None without a fast sample. `below` is a lower gauge of the same section."""
    if not len(gauge.fast):
        return None
    times, values = gauge.strain.times, gauge.strain.values
    closed, records, peaks = [np.empty(0)], [], []
    for first, end in pairwise(sorted({0, *np.flatnonzero(gauge.starts).tolist(), len(times)})):
        record = values[first:end]
        ranges, points = rainflow(record)
        closed.append(ranges)
        continues = not gauge.starts[first]
        records.append(Residue(int(times[first]), int(times[end - 1]), continues, points))
        furthest = first + np.argmax(np.abs(record - record[0]))
        peaks.append(Peak(int(times[furthest]), float(np.ptp(points))))
    last_change = int(gauge.changed[-1]) if len(gauge.changed) else None
    traffic = None
    if last_change and max(peak.range for peak in peaks) > _traffic_threshold(values):
        traffic = Traffic(int(times[0]), last_change, 1)
    return Count(
        first=int(gauge.fast[0]),
        last=int(gauge.fast[-1]),
        closed=Histogram.total(
            [Histogram.of(np.concatenate(closed), 2), half_cycles(records[1:-1])]
        ),
        residues=(*records[:1], *records[1:][-1:]),
        peaks=rising(peaks),
        last_change=last_change,
        traffic=traffic,
        spikes=_faults(gauge.spikes),
        out_of_range=_faults(gauge.out_of_range),
        slopes=_slopes(gauge.strain, below.strain) if below and last_change else Slopes(),
    )


def _faults(times: Ints) -> Faults | None:
    return Faults(int(times[0]), int(times[-1]), int(times[0]), len(times)) if len(times) else None


def _noise(values: Floats) -> float:
    fewest, most = _NOISE_SAMPLES
    if len(values) < fewest:
        return 0.0
    return float(np.median(np.abs(np.diff(values[-most:], 2)))) / _MEDIAN_BEND


def _traffic_threshold(values: Floats) -> float:
    """A gauge that has come unstuck still gives noise, which is no evidence."""
    return float(np.clip(_TRAFFIC_OVER_NOISE * _noise(values), *_TRAFFIC_THRESHOLDS))


def _slopes(upper: Samples, lower: Samples) -> Slopes:
    """Least squares within each frame that holds a vehicle, so no zero or drift enters."""
    if len(upper) < _FEWEST_IN_FRAME or len(lower) < _FEWEST_IN_FRAME:
        return Slopes()
    if not np.array_equal(upper.times, lower.times):
        lower = lower[np.isfinite(upper.nearest(lower.times, SLOWEST_STEP_NS // 2))]
        upper = Samples(lower.times, np.interp(lower.times, upper.times, upper.values))
    firsts = np.flatnonzero(np.diff(lower.times // _FRAME_NS, prepend=-1))
    sizes = np.diff(firsts, append=len(lower))
    x, y = (
        each.values - np.repeat(np.add.reduceat(each.values, firsts) / sizes, sizes)
        for each in (lower, upper)
    )
    xx, xy = np.add.reduceat(x * x, firsts), np.add.reduceat(x * y, firsts)
    noise = _noise(lower.values)
    loaded = (sizes >= _FEWEST_IN_FRAME) & (xx > sizes * max(_FRAME_SWING, 4 * noise) ** 2)
    weights = (xx - sizes * noise**2)[loaded]  # noise in x would flatten the slope
    slopes = xy[loaded] / weights
    sums = (loaded, weights, weights**2, weights * slopes, weights * slopes**2)
    return Slopes(*(float(each.sum()) for each in sums))
