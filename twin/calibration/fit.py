"""The most probable parameters, by Gauss-Newton steps, and the Laplace approximation there."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from twin.analysis.parameters import Parameters, value_and_slopes
from twin.arrays import Floats
from twin.calibration.observations import Observations
from twin.calibration.probes import ProbedModel

_MOST_STEPS = 12
_SLOPE_STEPS = 3  # in a decade: slopes need less accuracy than values, and cost far more
_SETTLED = 0.1  # the gain in χ² that is not worth a step
_STRIDES = np.array([1.0, 0.5, 0.2, 0.05])
_FURTHEST = 6.0  # prior standard deviations; the creep laws mean nothing beyond


@dataclass(frozen=True)
class Fit:
    """Residuals and slopes are whitened, and listed as the observations are."""

    point: Floats
    covariance: Floats
    residuals: list[Floats]
    slopes: list[Floats]


def fit(
    model: ProbedModel,
    parameters: Parameters,
    observations: Sequence[Observations],
    linear: tuple[Floats, Floats],
    start: Floats | None = None,
) -> Fit:
    """`linear` is further whitened evidence (A, b), that A·point = b."""
    point = np.zeros(len(parameters)) if start is None else start
    rows, targets = linear
    until = max((float(each.times[-1]) for each in observations), default=0.0)

    def residuals_at(points: Floats) -> list[Floats]:
        curves = model.curves(until, parameters.ensemble(points)) if observations else {}
        return [(o.values - curves[o.probe.id].at(o.times)) @ o.whitener.T for o in observations]

    residuals = [sets[0] for sets in residuals_at(point)]
    for step in range(_MOST_STEPS):
        curves = model.curves(until, parameters.around(point), _SLOPE_STEPS) if observations else {}
        slopes = [
            o.whitener @ value_and_slopes(curves[o.probe.id].at(o.times))[1] for o in observations
        ]
        design = np.vstack([*slopes, rows, np.eye(len(point))])
        misfit = np.concatenate([*residuals, targets - rows @ point, -point])
        covariance = np.linalg.inv(design.T @ design)
        stride = covariance @ (design.T @ misfit)
        if np.sum((design @ stride) ** 2) < _SETTLED or step == _MOST_STEPS - 1:
            break
        trials = np.clip(point + _STRIDES[:, None] * stride, -_FURTHEST, _FURTHEST)
        tried = residuals_at(trials)
        costs = np.sum(np.hstack([*tried, targets - trials @ rows.T, trials]) ** 2, axis=1)
        best = int(np.argmin(np.nan_to_num(costs, nan=np.inf)))
        if not costs[best] < misfit @ misfit - _SETTLED / 2:
            break
        point, residuals = trials[best], [sets[best] for sets in tried]
    return Fit(point, covariance, residuals, slopes)
