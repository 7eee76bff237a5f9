"""Readings as calibration takes them: means over bins, with errors that are correlated in time."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg import solve_triangular

from twin.arrays import Floats
from twin.calibration.probes import Probe
from twin.calibration.wandering import Wandering
from twin.sensing.trace import Trace
from twin.units import DAY, HOUR, MICROSTRAIN, YEAR

_BEFORE_STAGE, _AFTER_STAGE = HOUR, 12 * HOUR  # a stage takes time, and its hour is seldom exact
_BIN_GROWTH, _WIDEST_BIN = 0.2, 14 * DAY

# Standard deviations, as strains. See docs/calibration.md.
_SCATTER = 1.5 * MICROSTRAIN
_DRIFT = 3 * MICROSTRAIN  # in a year, as a random walk
_MODEL_ERROR = 2.5 * MICROSTRAIN  # in each 100 µε of predicted change, as a random walk
_SEASONAL = 6 * MICROSTRAIN
_PER_DEGREE = 0.3 * MICROSTRAIN
_PER_DEGREE_UNCORRECTED = 2 * MICROSTRAIN
_UNKNOWN_ZERO = 1e4 * MICROSTRAIN


@dataclass(frozen=True)
class Observations:
    """One gauge's, or one figure of a load test. `whitener` makes their errors unit and apart."""

    probe: Probe
    times: Floats
    values: Floats
    whitener: Floats
    shared: Floats | None = None  # (times, modes), whitened: the errors that other gauges have too


@dataclass(frozen=True)
class ErrorModel:
    unit: float  # what is read for a strain of 1, times how much noisier than a wire
    gain: float  # the standard deviation of the gauge factor, and of its placing
    zeros: Sequence[float]  # the times from which its zero is unknown
    per_degree: float = 0.0  # the uncertainty of the temperature correction
    corrected_from: float = -np.inf  # when that correction begins
    wandering: Wandering | None = None  # where none is learnt, a scatter is assumed


def bin_edges(stages: Floats, breaks: Sequence[float], end: float) -> Floats:
    """Bins are whole days, which even out the sun, and widen after a stage as creep slows."""
    edges = [*breaks]
    for stage, following in pairwise([*stages[stages < end], end]):
        edge = stage + _AFTER_STAGE
        while edge < following:
            edges.append(edge)
            edge += np.clip(_BIN_GROWTH * (edge - stage) // DAY * DAY, DAY, _WIDEST_BIN)
    return np.unique(edges)


def away_from(stages: Floats, hours: Floats) -> np.ndarray:
    padded = np.concatenate([[-np.inf], stages, [np.inf]])
    following = np.searchsorted(stages, hours) + 1
    after, before = hours - padded[following - 1], padded[following] - hours
    return np.asarray((after > _AFTER_STAGE) & (before > _BEFORE_STAGE))


def observe(
    probe: Probe,
    hours: Floats,
    readings: Floats,
    temperature: Floats,
    edges: Floats,
    expected: Trace,
    errors: ErrorModel,
) -> Observations | None:
    """`readings` are hourly and NaN where there is none to use."""
    usable = np.isfinite(readings + expected.at(hours))
    if not usable.any():
        return None
    index = np.unique(np.searchsorted(edges, hours[usable]), return_inverse=True)[1]
    counts = np.bincount(index)

    def means(series: Floats) -> Floats:
        return np.asarray(np.bincount(index, series[usable]) / counts, dtype=float)

    times, warmth = means(hours), means(np.nan_to_num(temperature, nan=15.0))
    model = expected.at(times)
    values = means(readings - expected.at(hours)) + model  # which allows for the curve in a bin
    zero = np.searchsorted(np.sort(errors.zeros), times)
    # Errors grow with what happened, which may be far more than the model expects.
    steps = np.diff(values, prepend=values[0]) * (np.diff(zero, prepend=zero[0]) == 0)
    strain = (model[0] + np.cumsum(steps)) / errors.unit
    # What is left within a bin is mostly the sun, of which a day's hours are not a fair sample.
    left = (readings - expected.at(hours))[usable] - (values - model)[index]
    noise = 2 * max(float(np.sqrt(np.mean(left**2))) / errors.unit, _SCATTER)
    travelled = np.maximum.accumulate(strain) - np.minimum.accumulate(strain)
    walk = _DRIFT**2 * (times - times[0]) / YEAR + _MODEL_ERROR**2 * travelled / (100 * MICROSTRAIN)
    covariance = np.minimum.outer(walk, walk) + np.diag(noise**2 / counts)
    if errors.wandering:
        # A bin's width is twice the way from its middle to its nearer end, so none overlap.
        first = np.searchsorted(index, np.arange(len(times)))
        ends = hours[usable][first], hours[usable][first + counts - 1]
        widths = 2 * np.minimum(times - ends[0], ends[1] - times) + HOUR
        covariance += errors.wandering.own_covariance(times, widths)
    else:
        covariance += _SCATTER**2 * np.eye(len(times))
    covariance += _SEASONAL**2 * np.cos(2 * np.pi * np.subtract.outer(times, times) / YEAR)
    covariance += (_PER_DEGREE**2 + errors.per_degree**2) * np.outer(warmth - 15, warmth - 15)
    uncorrected = _PER_DEGREE_UNCORRECTED * (warmth - 15) * (times < errors.corrected_from)
    covariance += np.outer(uncorrected, uncorrected)
    signal = _without_scatter(strain, model / errors.unit, times)
    covariance += errors.gain**2 * np.outer(signal, signal)
    covariance += _UNKNOWN_ZERO**2 * (np.equal.outer(zero, zero) & (zero > 0))
    root = np.linalg.cholesky(covariance) * errors.unit
    return Observations(
        probe, times, values, solve_triangular(root, np.eye(len(times)), lower=True)
    )


def _without_scatter(strain: Floats, model: Floats, times: Floats) -> Floats:
    """What a wrong gauge factor scales: the model's curve, stretched and bent to the readings.

    The readings themselves would pull the fit low, by more the longer the record, since a smaller
    factor also shrinks their scatter: the effect known as Peelle's pertinent puzzle.
    """
    age = np.log1p((times - times[0]) / DAY)
    shapes = np.column_stack([(model - model[0]) / MICROSTRAIN, np.vander(age, 3)])
    return np.asarray(shapes @ np.linalg.lstsq(shapes, strain, rcond=None)[0])
