"""Spikes, dropouts and torn gauges. A movement counts as real if the load moves with it."""

from dataclasses import dataclass
from math import sqrt
from typing import Literal

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from twin.arrays import Floats, Ints, Mask
from twin.sensing.statistics import scatter

Fault = Literal["dropout", "spike", "torn", "stuck", "dead"]

_REACH = 4  # readings either side in the running median
_SPIKE = 0.02  # of a channel's range
_JUMP = 0.15
_NOISE_MULTIPLE = 7.0


@dataclass(frozen=True)
class SetAside:
    channel: str
    fault: Fault
    count: int
    first: float  # seconds since the record began
    last: float


def noise_of(values: Floats) -> float:
    """From second differences, which ramps leave near zero, or fourth, which smooth cycles do."""
    known = values[np.isfinite(values)]
    if len(known) < 5:
        return 0.0
    return min(scatter(np.diff(known, n)) / sqrt(gain) for n, gain in ((2, 6), (4, 70)))


def runs_of(mask: Mask) -> Ints:
    """Rows of (start, stop) for each stretch of True."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def excursions(values: Floats) -> Floats:
    """Each reading's distance from the running median, as a share of the channel's range."""
    known = np.isfinite(values)
    result = np.zeros(len(values))
    if known.any():
        smooth = _running_median(values[known])
        scale = np.ptp(smooth) or np.ptp(values[known]) or 1.0
        result[known] = np.abs(values[known] - smooth) / scale
    return result


def screen_load(
    name: str, time: Floats, values: Floats, gauges: list[Floats]
) -> tuple[Floats, list[SetAside]]:
    """`gauges` holds their `excursions`: a peak that they share is a load and no spike."""
    company = np.max(gauges, axis=0) if gauges else np.zeros(len(time))
    faults: dict[Fault, Mask] = {"dropout": ~np.isfinite(values)}
    faults["spike"] = _spikes(values, company, 0.0)
    return _without(name, time, values, faults)


def screen_gauge(
    name: str, time: Floats, values: Floats, load: Floats, *, must_move: bool
) -> tuple[Floats, list[SetAside]]:
    known = np.isfinite(values)
    if known.sum() < 2 or (must_move and np.ptp(values[known]) == 0):
        return _without(name, time, values, {"dead": np.ones(len(time), bool)})
    loaded = np.isfinite(load)
    load = load / (np.ptp(load[loaded]) or 1.0)
    filled = np.interp(time, time[loaded], load[loaded])
    company, least = excursions(filled), 2.5 * _resolution(values[known], filled[known])
    spikes = _spikes(values, company, least)
    bursts, torn = _jumps(np.where(spikes, np.nan, values), load, least)
    # A long burst stretches the range by which spikes are judged, so look again without it.
    spikes |= bursts | _spikes(np.where(bursts | torn, np.nan, values), company, least)
    stuck = _stuck(np.where(spikes | torn, np.nan, values), filled) & must_move
    faults: dict[Fault, Mask] = {"dropout": ~known, "torn": torn & known, "stuck": stuck}
    faults["spike"] = spikes & known & ~torn
    return _without(name, time, values, faults)


def _without(
    name: str, time: Floats, values: Floats, faults: dict[Fault, Mask]
) -> tuple[Floats, list[SetAside]]:
    found = [
        SetAside(name, fault, int(rows.sum()), float(time[rows][0]), float(time[rows][-1]))
        for fault, rows in faults.items()
        if rows.any()
    ]
    return np.where(np.any(list(faults.values()), axis=0), np.nan, values), found


def _running_median(values: Floats) -> Floats:
    reach = min(_REACH, max(len(values) // 12, 1))
    return np.asarray(median_filter(values, 2 * reach + 1, mode="mirror"))


def _local_step(values: Floats) -> Floats:
    steps = np.abs(np.diff(values, prepend=values[0]))
    return np.asarray(median_filter(steps, 4 * _REACH + 1, mode="mirror"))


def _spikes(values: Floats, company: Floats, least: float) -> Mask:
    """Hampel's filter, but for the excursions that `company` shares."""
    known = np.isfinite(values)
    found = np.zeros(len(values), bool)
    if known.sum() >= 5:
        series = values[known]
        size = np.abs(series - _running_median(series))
        relative = excursions(series)
        found[known] = (
            (relative > _SPIKE)
            & (size > _NOISE_MULTIPLE * np.maximum(_local_step(series), noise_of(series)))
            & (size > least)
            & (company[known] < np.minimum(relative / 10, 0.25))
        )
    return found


def _resolution(series: Floats, load: Floats) -> float:
    """The last digit's worth; or the step in which a coarse gauge, such as a laser, moves."""
    levels = np.diff(np.unique(series))
    digit = float(levels.min()) if len(levels) > 1 else 0.0
    smooth = _running_median(series)
    reach, steps = float(np.ptp(smooth)), np.abs(smooth[3:] - smooth[:-3])
    unprompted = (steps > 10 * noise_of(series)) & (
        steps > 5 * reach * np.abs(load[3:] - load[:-3])
    )
    stairs = runs_of(unprompted)
    if len(stairs) < 5:
        return digit
    sizes = np.array([steps[start:stop].max() for start, stop in stairs])
    usual = float(np.percentile(sizes, 85))
    # A blocked beam jumps often too, but not all along the loading.
    widespread = np.ptp(load[stairs[sizes >= usual / 2, 0]]) >= 0.2
    return max(digit, usual if widespread and usual < 0.4 * reach else 0.0)


def _jumps(values: Floats, load: Floats, least: float) -> tuple[Mask, Mask]:
    """Jumps under a steady load (scaled to its range): those that jump back, and the rest."""
    bursts, torn = np.zeros((2, len(values)), bool)
    rows = np.flatnonzero(np.isfinite(values) & np.isfinite(load))
    series, level = values[rows], load[rows]
    if len(rows) < 10 or np.ptp(series) == 0:
        return bursts, torn
    steps = np.diff(series, prepend=series[0])
    relative = np.abs(steps) / np.ptp(series)
    load_step = maximum_filter1d(np.abs(np.diff(level, prepend=level[0])), 5)
    unknown_so_far = np.cumsum(np.isnan(load))[rows]
    load_step[np.diff(unknown_so_far, prepend=0) > _REACH] = np.inf  # a truck may have moved
    floor = np.maximum(_local_step(series), max(noise_of(series), least / 10))
    sudden = (np.abs(steps) > 10 * floor) & (relative > _JUMP)
    resumed = 0
    for jump in np.flatnonzero(sudden & (load_step < relative / 20)).tolist():
        if jump <= resumed:
            continue
        near = np.abs(series[jump:] - series[jump - 1]) < abs(steps[jump]) / 2
        back = np.flatnonzero(near & sudden[jump:] & (load_step < relative / 20)[jump:])
        unloaded = level[jump:] < level.min() + 0.05
        recovers = unloaded.any() and (
            abs(np.median(series[jump:][unloaded]) - series[0]) < abs(steps[jump]) / 3
        )
        if len(back) and not (recovers and unloaded[: back[0]].any()):
            resumed = jump + int(back[0])
            bursts[rows[jump] : rows[resumed]] = True
        # A crack that forms under a gauge shuts again; a torn gauge does not.
        elif not recovers and np.mean(near[: 4 * _REACH]) < 0.25:
            torn[rows[jump] :] = True
            break
    return bursts, torn


def _stuck(values: Floats, load: Floats) -> Mask:
    """From where a lively gauge gives one value to the end, though the load changes."""
    found = np.zeros(len(values), bool)
    rows = np.flatnonzero(np.isfinite(values))
    moves = np.flatnonzero(np.diff(values[rows]))
    if len(moves) >= 10:
        still = rows[moves[-1] + 1 :]
        found[still] = np.ptp(load[still]) > 0.3
    return found
