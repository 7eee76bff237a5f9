"""The joints' precompression as a linear function of all that a calibration leaves unknown."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from twin.analysis.assembly import build_member, distinct_lines
from twin.analysis.factors import Ensemble
from twin.analysis.history import History
from twin.analysis.parameters import value_and_slopes
from twin.analysis.stepping import analyse
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.calibration.calibration import Calibration
from twin.calibration.effects import Responses
from twin.calibration.posterior import Posterior
from twin.calibration.probes import Curve, coarse_member, dense_times, horizon
from twin.sensing.statistics import Z_90
from twin.units import PSI

# What no choice of parameters can mend, as standard deviations: a floor, a share of the loss since
# completion, and a share of the change since the last reading. See docs/calibration.md.
_ERROR_FLOOR, _ERROR_OF_LOSS, _ERROR_OF_FORECAST = 4 * PSI, 0.07, 0.10
_SLOPE_STEPS = 2  # in a decade


@dataclass(frozen=True)
class Faces:
    """The precompression at the joints, on the top and bottom of the deck over some lines."""

    curves: Sequence[Curve]

    @classmethod
    def of(cls, histories: Sequence[History], joints: int) -> "Faces":
        """The joints are the first stations of each history."""
        return cls(
            [
                Curve(history.timeline, -history.stress("deck", height)[:, :, :joints])
                for history in histories
                for height in history.faces("deck")
            ]
        )

    @classmethod
    def full(cls, bridge: Bridge, ensemble: Ensemble) -> "Faces":
        """Return them from the full analysis."""
        joints = [joint.x for joint in bridge.joints]
        lines = dict.fromkeys(distinct_lines(bridge).values())
        members = (build_member(bridge, line, joints) for line in lines)
        return cls.of([analyse(each, horizon(bridge), ensemble) for each in members], len(joints))

    @classmethod
    def coarse(cls, bridge: Bridge, ensemble: Ensemble | None = None) -> "Faces":
        """Return them from a quick analysis, which is good for differences."""
        joints = [joint.x for joint in bridge.joints]
        lines = dict.fromkeys(distinct_lines(bridge).values())
        members = (coarse_member(bridge, line, joints) for line in lines)
        histories = [analyse(each, horizon(bridge), ensemble, _SLOPE_STEPS) for each in members]
        return cls.of(histories, len(joints))

    def at(self, instants: ArrayLike) -> Floats:
        """Return Pa, with the axes (sets, times, faces, joints)."""
        return np.stack([curve.at(instants) for curve in self.curves], axis=2)


class Band(NamedTuple):
    """An estimate and its 90% interval, in Pa, with the axes (times, faces, joints)."""

    value: Floats
    low: Floats
    high: Floats

    def least(self) -> tuple[Floats, Floats, Floats]:
        """Return the value, low and high at the worst face, with the axes (times, joints)."""
        return self.value.min(axis=1), self.low.min(axis=1), self.high.min(axis=1)

    def probability_below(self, limits: Floats) -> Floats:
        """Return it by time and joint. Each side of the estimate is half of a normal curve."""
        reach = np.where(limits < self.value, self.value - self.low, self.high - self.value)
        return np.asarray(ndtr(Z_90 * (limits - self.value) / reach).max(axis=1))


@dataclass(frozen=True)
class LinearJoints:
    """Arrays are in Pa, with the axes (times, faces, joints), and slopes by unknown on a fourth."""

    times: Floats
    point: Floats  # of the parameters
    values: Floats  # at that point, with no effect
    slopes: Floats
    model_variance: Floats
    forecast_variance: Floats

    @classmethod
    def of(cls, bridge: Bridge, calibration: Calibration, estimates: Faces) -> "LinearJoints":
        """`estimates` are from the full analysis with the most probable parameters."""
        knots = [dense_times(curve.timeline) for curve in estimates.curves]
        times = np.unique(np.concatenate([*knots, calibration.widest.knots]))
        times = np.append(
            bridge.completed, times[(times > bridge.completed) & (times < horizon(bridge))]
        )
        values = estimates.at(times)[0]
        around = Faces.coarse(bridge, calibration.parameters.around(calibration.point))
        responses = Responses(bridge, lambda each: {"joints": Faces.coarse(each)})
        of_effects = responses.slopes(calibration.widest.effects, "joints", times, -1.0)
        slopes = np.concatenate(
            [value_and_slopes(around.at(times))[1], *(each[..., None] for each in of_effects)], -1
        )
        now = min(int(np.searchsorted(times, calibration.last_evidence)), len(times) - 1)
        # A repair that restores the stress mends no error, so its own step is left out.
        steps = np.diff(values, axis=0, prepend=values[:1])
        at_repairs = steps * np.isin(times, bridge.repair_times)[:, None, None]
        gradual = values - np.cumsum(at_repairs, axis=0)
        unseen = (gradual - gradual[now]) * (times > times[now])[:, None, None]
        moved = np.maximum.accumulate(np.abs(gradual - gradual[0]), axis=0)
        variance = (_ERROR_OF_LOSS * moved) ** 2 + _ERROR_FLOOR**2
        forecast = (_ERROR_OF_FORECAST * unseen) ** 2
        return cls(times, calibration.point, values, slopes, variance, forecast)

    def at(self, instant: float) -> "LinearJoints":
        """Return the same for one instant."""
        weights = [np.interp(instant, self.times, unit) for unit in np.eye(len(self.times))]
        series = self.values, self.slopes, self.model_variance, self.forecast_variance
        then = (np.tensordot(weights, each, 1)[None] for each in series)
        return LinearJoints(np.array([instant]), self.point, *then)

    def band(self, likeliest: Posterior, widest: Posterior) -> Band:
        """Return the band of `likeliest`, with its lower end as far down as `widest` reaches.

        That one allows an unseen loss, and a tendon cannot gain force.
        """
        band = self._symmetric(likeliest)
        if len(widest.mean) == len(likeliest.mean):
            return band
        return band._replace(low=np.minimum(band.low, self._symmetric(widest).low))

    def _symmetric(self, posterior: Posterior) -> Band:
        count = len(posterior.mean)
        slopes = self.slopes[..., :count]
        value = self.values + slopes @ (posterior.mean - self._origin[:count])
        variance = np.sum(slopes @ posterior.covariance * slopes, axis=-1)
        reach = Z_90 * np.sqrt(variance + self.model_variance + self.forecast_variance)
        return Band(value, value - reach, value + reach)

    @cached_property
    def _origin(self) -> Floats:
        return np.pad(self.point, (0, self.slopes.shape[-1] - len(self.point)))
