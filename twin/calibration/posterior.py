"""The joint posterior of the parameters and effects, and whether further effects are called for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from twin.arrays import Floats
from twin.calibration.effects import RANGE_END, Effect
from twin.calibration.fit import Fit
from twin.stored import stored


@stored("Posterior")
@dataclass(frozen=True)
class Posterior:
    """A normal distribution of the parameters and then the effects, in prior deviations."""

    effects: tuple[Effect, ...]
    mean: Floats
    covariance: Floats

    @classmethod
    def of(cls, fitted: Fit, effects: Sequence[Effect]) -> "Posterior":
        """Return that of a fit whose first modes are the effects."""
        count = len(fitted.point) + len(effects)
        mean, covariance = np.append(fitted.point, fitted.modes), fitted.joint_covariance
        if missing := max(count - len(mean), 0):  # no observation carried them
            mean = np.append(mean, np.zeros(missing))
            covariance = block_diag(covariance, np.eye(missing))
        return cls(tuple(effects), mean[:count], covariance[:count, :count].copy())

    @property
    def effect_means(self) -> Floats:
        return self.mean[len(self.mean) - len(self.effects) :]

    @property
    def knots(self) -> Floats:
        """The times at which a loss begins or ends, which the steps of an analysis pass over."""
        losses = (effect for effect in self.effects if effect.kind == "unseen loss")
        return np.unique([instant for loss in losses for instant in (loss.start, loss.end)])

    def index(self, effect: Effect) -> int:
        """Return the effect's place among the unknowns."""
        return len(self.mean) - len(self.effects) + self.effects.index(effect)

    def told(self, rows: Floats, truth: Floats) -> "Posterior":
        """Return it after observations with these whitened slopes, which read as at `truth`.

        That is a point of the first unknowns; the rest are zero there.
        """
        rows = rows[:, : len(self.mean)]
        surprise = rows[:, : len(truth)] @ truth - rows @ self.mean
        across = self.covariance @ rows.T
        gain = np.linalg.solve(np.eye(len(rows)) + rows @ across, across.T)
        return Posterior(self.effects, self.mean + surprise @ gain, self.covariance - across @ gain)

    def with_guess(self, name: str, end: float | None = None) -> "Posterior":
        """Return it with a guess settled: at its estimate, or at an `end`, -1 or 1, of its range.

        Where the evidence has narrowed the range, the end is that of what it leaves.
        """
        known = [self.index(Effect(kind, (name,))) for kind in ("guess", "bend")]
        across, own = self.covariance[:, known], self.covariance[np.ix_(known, known)]
        gain, mean = np.linalg.solve(own, across.T).T, self.mean
        if end is not None:
            moves = np.sqrt(np.diag(own)) * [end * RANGE_END, 1]
            moves[0] = np.clip(mean[known[0]] + moves[0], -RANGE_END, RANGE_END) - mean[known[0]]
            mean = mean + gain @ moves
        return Posterior(self.effects, mean, self.covariance - gain @ across.T)

    def shares_lost(self) -> dict[str, float]:
        """Return the share of its force that each tendon is estimated to have lost unseen."""
        shares: dict[str, float] = {}
        for effect, mean in zip(self.effects, self.effect_means.tolist(), strict=True):
            for tendon in effect.of if effect.kind == "unseen loss" else ():
                shares[tendon] = shares.get(tendon, 0.0) + mean * effect.size
        return shares


def widened(
    fitted: Fit, effects: Sequence[Effect], further: Sequence[Effect], slopes: Sequence[Floats]
) -> tuple[Posterior, float]:
    """Return the posterior with further effects set free, and the log of their Bayes factor.

    `slopes` are theirs, whitened, for each of the fit's observations. The model is taken as linear
    about the fit, so this is the inverse of a partitioned matrix.
    """
    own, pull = np.eye(len(further)), np.zeros(len(further))
    mimicked = np.zeros((len(fitted.joint_covariance), len(further)))
    for columns, residual, known in zip(slopes, fitted.residuals, fitted.slopes, strict=True):
        own += columns.T @ columns
        pull += columns.T @ residual
        mimicked += known.T @ columns
    follow = fitted.joint_covariance @ mimicked
    covariance = np.linalg.inv(own - mimicked.T @ follow)
    sizes, before = covariance @ pull, Posterior.of(fitted, effects)
    follow = np.pad(follow, ((0, len(effects)), (0, 0)))[: len(before.mean)]
    across = -follow @ covariance
    whole = np.block([[before.covariance - across @ follow.T, across], [across.T, covariance]])
    mean = np.append(before.mean - follow @ sizes, sizes)
    evidence = (sizes @ pull + np.linalg.slogdet(covariance)[1]) / 2
    return Posterior((*effects, *further), mean, whole), float(evidence)
