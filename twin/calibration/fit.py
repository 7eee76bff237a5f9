"""The most probable parameters, by Gauss-Newton steps, and the Laplace approximation there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from twin.analysis.parameters import Parameters, value_and_slopes
from twin.arrays import Floats
from twin.calibration.observations import Observations
from twin.calibration.prior import prior_correlation
from twin.calibration.probes import ProbedModel

_MOST_STEPS = 12
_SLOPE_STEPS = 3  # in a decade: slopes need less accuracy than values, and cost far more
_SETTLED = 0.1  # the gain in χ² that is not worth a step
_STRIDES = np.array([1.0, 0.5, 0.2, 0.05])
_FURTHEST = 6.0  # prior standard deviations; the creep laws mean nothing beyond


@dataclass(frozen=True)
class Fit:
    """Residuals and slopes are whitened, and listed as the observations are.

    The unknowns are the parameters and then the linear modes that observations share, which are
    the effects and the gauges' common wander.
    The residuals are what both leave, and the slopes and `joint_covariance` cover both.
    """

    point: Floats
    joint_covariance: Floats
    residuals: list[Floats]
    slopes: list[Floats]
    remaining: Floats  # the step in every unknown that was too small to take
    modes: Floats

    @property
    def covariance(self) -> Floats:
        """Of the parameters alone."""
        return self.joint_covariance[: len(self.point), : len(self.point)].copy()

    def of_first(self, count: int) -> "Fit":
        """Return the same fit, with the residuals and slopes of its first observations only."""
        return replace(self, residuals=self.residuals[:count], slopes=self.slopes[:count])


def fit(
    model: ProbedModel,
    parameters: Parameters,
    observations: Sequence[Observations],
    linear: tuple[Floats, Floats],
    start: Floats | None = None,
) -> Fit:
    """`linear` is further whitened evidence (A, b), that A·point = b."""
    count = len(parameters)
    point = np.zeros(count) if start is None else start
    rows = np.vstack([linear[0], np.linalg.inv(np.linalg.cholesky(prior_correlation(parameters)))])
    targets = np.append(linear[1], np.zeros(count))
    until = max((float(each.times[-1]) for each in observations), default=0.0)
    modes = max((o.shared.shape[1] for o in observations if o.shared is not None), default=0)
    shared = [
        np.zeros((len(o.times), modes)) if o.shared is None else o.shared for o in observations
    ]
    of_modes = sum((each.T @ each for each in shared), np.eye(modes))
    mode_covariance = np.linalg.inv(of_modes)

    def tried_at(points: Floats) -> tuple[list[Floats], Floats, Floats]:
        """By set: the residuals once the modes, which are linear, are fitted; χ²; the modes."""
        curves = model.curves(until, parameters.ensemble(points)) if observations else {}
        left = [(o.values - curves[o.probe.id].at(o.times)) @ o.whitener.T for o in observations]
        pulls = (each @ on for each, on in zip(left, shared, strict=True))
        sizes = sum(pulls, np.zeros((len(points), modes))) @ mode_covariance
        left = [each - sizes @ on.T for each, on in zip(left, shared, strict=True)]
        costs = np.sum(np.hstack([*left, targets - points @ rows.T, sizes]) ** 2, axis=1)
        return left, costs, sizes

    tried, costs, sizes = tried_at(point[None])
    residuals, cost, fitted_modes = [sets[0] for sets in tried], costs[0], sizes[0]
    for step in range(_MOST_STEPS):
        curves = model.curves(until, parameters.around(point), _SLOPE_STEPS) if observations else {}
        slopes = [
            o.whitener @ value_and_slopes(curves[o.probe.id].at(o.times))[1] for o in observations
        ]
        design = np.vstack([*slopes, rows])
        products = (each.T @ on for each, on in zip(slopes, shared, strict=True))
        across = sum(products, np.zeros((count, modes)))
        covariance = np.linalg.inv(np.block([[design.T @ design, across], [across.T, of_modes]]))
        pull = design.T @ np.concatenate([*residuals, targets - rows @ point])
        stride = covariance[:count, :count] @ pull
        if stride @ pull < _SETTLED or step == _MOST_STEPS - 1:
            break
        trials = np.clip(point + _STRIDES[:, None] * stride, -_FURTHEST, _FURTHEST)
        tried, costs, sizes = tried_at(trials)
        best = int(np.argmin(np.nan_to_num(costs, nan=np.inf)))
        if not costs[best] < cost - _SETTLED / 2:
            break
        point, residuals, cost = trials[best], [sets[best] for sets in tried], costs[best]
        fitted_modes = sizes[best]
    joined = [np.hstack(pair) for pair in zip(slopes, shared, strict=True)]
    return Fit(point, covariance, residuals, joined, covariance[:, :count] @ pull, fitted_modes)
