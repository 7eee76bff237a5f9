"""A gauge that gradually leaves the calibrated model, in a way that no concrete could explain."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from twin.arrays import Floats
from twin.bridge import Bridge
from twin.calibration.fit import Fit
from twin.calibration.observations import Observations
from twin.normal.plane_sections import stay_plane
from twin.units import DAY, MICROSTRAIN

_ALONE, _TOGETHER = 5.0, 4.0  # standard deviations
_LEAST_STRAIN = 20 * MICROSTRAIN
_SHORTEST = 28 * DAY


@dataclass(frozen=True)
class Drift:
    since: float
    sizes: dict[str, float]  # reached by now; several gauges if the structure is what moves


def _ramps(each: Observations, onsets: Floats) -> Floats:
    """(bins, onsets), whitened: nothing until the onset, then a straight rise to 1."""
    rise = np.maximum(each.times[:, None] - onsets, 0) / np.maximum(each.times[-1] - onsets, 1)
    return np.asarray(each.whitener @ rise)


def worst_drift(bridge: Bridge, observations: Sequence[Observations], fit: Fit) -> Drift | None:
    """Score tests for a ramp on each gauge from each time, with every property free to follow."""
    best = (_ALONE, "", 0.0, 0.0)
    for each, residual, slopes in zip(observations, fit.residuals, fit.slopes, strict=True):
        onsets = each.times[each.times <= each.times[-1] - _SHORTEST]
        if onsets.size:
            ramps = _ramps(each, onsets)
            mimicked = slopes.T @ ramps
            information = np.sum(ramps**2, axis=0) - np.sum(
                mimicked * (fit.joint_covariance @ mimicked), 0
            )
            scores = residual @ ramps / np.sqrt(information)
            top = int(np.argmax(np.abs(scores)))
            size = scores[top] / np.sqrt(information[top])
            if each.probe.subject == "tendon" or abs(size) > _LEAST_STRAIN:
                best = max(best, (abs(scores[top]), each.probe.id, onsets[top], size))
    _, name, since, size = best
    if not name:
        return None
    together = _together(bridge, observations, fit, since)
    return Drift(float(since), together if name in together else {name: float(size)})


def _together(
    bridge: Bridge, observations: Sequence[Observations], fit: Fit, since: float
) -> dict[str, float]:
    """The gauges that moved, if a ramp fitted to all at once finds several and plane sections."""
    names, own, mimicked, pull = [], [], [], []
    for each, residual, slopes in zip(observations, fit.residuals, fit.slopes, strict=True):
        if each.probe.subject != "tendon" and each.times[-1] >= since + _SHORTEST:
            ramp = _ramps(each, np.array([since]))[:, 0]
            names.append(each.probe.id)
            own.append(ramp @ ramp)
            mimicked.append(slopes.T @ ramp)
            pull.append(residual @ ramp)
    if len(names) < 2:
        return {}
    covariance = np.linalg.inv(
        np.diag(own) - mimicked @ fit.joint_covariance @ np.transpose(mimicked)
    )
    sizes = dict(zip(names, map(float, covariance @ pull), strict=True))
    deviations = dict(zip(names, np.sqrt(np.diag(covariance)), strict=True))
    moved = {name: size for name, size in sizes.items() if abs(size) > _TOGETHER * deviations[name]}
    return moved if len(moved) > 1 and stay_plane(bridge, sizes) else {}
