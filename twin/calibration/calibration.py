"""A calibration: what the evidence says of each property, and how well the model then fits."""

import zlib
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.linalg import block_diag

from twin.analysis.factors import Ensemble
from twin.analysis.parameters import Parameters
from twin.arrays import Floats
from twin.calibration.fitted_measurement import FittedMeasurement
from twin.calibration.posterior import Posterior
from twin.calibration.prior import BEYOND_BELIEF, prior_correlation
from twin.calibration.reopening_findings import JointNights
from twin.sensing.statistics import Z_90
from twin.stored import stored

_DETERMINED = 0.8  # of the prior standard deviation, or less
_INFORMED = 0.95


@dataclass(frozen=True)
class Estimate:
    """A factor on the file's value; the share of another model; or an expansion per °C."""

    property: str
    of: str
    value: float
    low: float
    high: float
    determined: bool  # if not, the figures are little more than the prior's


@stored("FittedGauge")
@dataclass(frozen=True)
class FittedGauge:
    """The binned readings that were used, in strain, N or Pa."""

    id: str
    times: Floats
    measured: Floats
    misfit: float  # the root mean square of its whitened residuals


@stored("Calibration")
@dataclass(frozen=True)
class Calibration:
    parameters: Parameters
    point: Floats
    covariance: Floats
    expansions: dict[str, tuple[float, float, float]]  # value, deviation, prior deviation
    gauges: tuple[FittedGauge, ...]
    measurements: tuple[FittedMeasurement, ...] = ()
    with_effects: Posterior | None = None  # `point` and `covariance` are its first part
    with_losses: Posterior | None = None  # with the unseen losses too, which nothing has proved
    nights: tuple[JointNights, ...] = ()

    @property
    def likeliest(self) -> Posterior:
        """The posterior that gives the estimates."""
        return self.with_effects or Posterior((), self.point, self.covariance)

    @property
    def widest(self) -> Posterior:
        """The posterior that gives the lower end of a joint's interval."""
        return self.with_losses or self.likeliest

    @property
    def ensemble(self) -> Ensemble:
        """The most probable set."""
        return self.parameters.ensemble(self.point)

    def with_parameters(self, parameters: Parameters) -> "Calibration":
        """Return it with further parameters, which follow its own and of which it knows nothing."""
        known, added = len(self.point), len(parameters) - len(self.point)

        def extended(posterior: Posterior) -> Posterior:
            last = len(posterior.mean)
            order = np.r_[:known, last : last + added, known:last]
            covariance = block_diag(posterior.covariance, np.eye(added))[np.ix_(order, order)]
            return Posterior(
                posterior.effects, np.pad(posterior.mean, (0, added))[order], covariance
            )

        alone = extended(Posterior((), self.point, self.covariance))
        return replace(
            self,
            parameters=parameters,
            point=alone.mean,
            covariance=alone.covariance,
            with_effects=self.with_effects and extended(self.with_effects),
            with_losses=self.with_losses and extended(self.with_losses),
        )

    def draws(self, pairs: int) -> Ensemble:
        """Sets from the posterior, the same each time, in pairs that mirror each other."""
        return self.parameters.ensemble(self._drawn(pairs)[:, : len(self.point)])

    def effect_draws(self, pairs: int) -> Floats:
        """Return the effects that go with `draws`, with the axes (sets, effects)."""
        return self._drawn(pairs)[:, len(self.point) :]

    def _drawn(self, pairs: int) -> Floats:
        posterior = self.likeliest
        names = [*map(" of ".join, self.parameters.factors), *map(repr, posterior.effects)]
        # Each has its own stream, so that adding one leaves the others' draws as they were.
        seeds = (zlib.crc32(name.encode()) for name in names)
        columns = [np.random.default_rng(seed).standard_normal(pairs) for seed in seeds]
        normal = np.reshape(columns, (len(names), pairs)).T
        offsets = normal @ np.linalg.cholesky(posterior.covariance).T
        return np.asarray(posterior.mean + np.vstack([offsets, -offsets]))

    @property
    def informed(self) -> bool:
        """Whether the evidence has narrowed anything."""
        if np.allclose(self.covariance, np.eye(len(self.point))):  # as the first release stored it
            return False
        root = np.linalg.inv(np.linalg.cholesky(prior_correlation(self.parameters)))
        narrowest = np.linalg.eigvalsh(root @ self.covariance @ root.T).min(initial=1)
        return bool(narrowest < _INFORMED**2)

    @property
    def basis(self) -> Literal["calibrated", "model"]:
        return "calibrated" if self.informed else "model"

    @property
    def last_reading(self) -> float | None:
        return max((float(gauge.times[-1]) for gauge in self.gauges), default=None)

    @property
    def last_evidence(self) -> float:
        """The time of the last reading or measurement of stress, from which a forecast runs."""
        stresses = (m.at for m in self.measurements if m.used and m.kind == "concrete-stress")
        return max([self.last_reading or -np.inf, *stresses])

    @property
    def doubt(self) -> str | None:
        """Why it should not be trusted, if so."""
        if contradictions := [m.contradiction for m in self.measurements if m.contradicts]:
            return "; ".join(contradictions)
        for (name, of), distance in zip(self.parameters.factors, self.point, strict=True):
            if abs(distance) > BEYOND_BELIEF:
                return f"the readings need an implausible {name} for {of}"
        for effect, distance in zip(
            self.likeliest.effects, self.likeliest.effect_means, strict=True
        ):
            if effect.kind == "guess" and abs(distance) > BEYOND_BELIEF:
                return f"the readings need {effect.of[0]} to lie far outside its range"
        poor = [gauge.id for gauge in self.gauges if gauge.misfit > BEYOND_BELIEF]
        return f"the model cannot follow {', '.join(poor)}" if poor else None

    @property
    def estimates(self) -> list[Estimate]:
        found = []
        spreads = np.sqrt(np.diag(self.covariance))
        for index, (name, of) in enumerate(self.parameters.factors):
            points = self.point[index] + Z_90 * spreads[index] * np.array([0, -1, 1])
            logs = points * self.parameters.deviations[index]
            value, low, high = (logs if name.endswith(" model") else np.exp(logs)).tolist()
            found.append(Estimate(name, of, value, low, high, bool(spreads[index] < _DETERMINED)))
        for of, (value, deviation, prior) in self.expansions.items():
            low, high = value - Z_90 * deviation, value + Z_90 * deviation
            determined = deviation < _DETERMINED * prior
            found.append(Estimate("thermal expansion", of, value, low, high, determined))
        return found
