"""The fit with its effects: those that are always free, and those that the evidence must prove."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import log

import numpy as np

from twin.analysis.parameters import Parameters
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.calibration.effects import (
    Effect,
    ProbedEffects,
    gross_offset,
    guess_effects,
    unwatched_offset,
)
from twin.calibration.fit import Fit, fit
from twin.calibration.observations import Observations
from twin.calibration.posterior import Posterior, widened
from twin.calibration.prior import BEYOND_BELIEF
from twin.calibration.probes import Probe, ProbedModel, horizon
from twin.sensing.trace import Trace

_PROOF = log(20)  # a Bayes factor that is strong evidence: Kass and Raftery (1995)


@dataclass(frozen=True)
class Inferred:
    observed: Sequence[Observations]
    effects: tuple[Effect, ...]
    fit: Fit

    @property
    def posterior(self) -> Posterior:
        return Posterior.of(self.fit, self.effects)

    @property
    def is_plausible(self) -> bool:
        return bool(np.all(np.abs(self.posterior.mean) <= BEYOND_BELIEF))


class Inference:
    """Fits of one bridge's probes. `stiffness` is further whitened evidence, as `fit` takes it."""

    def __init__(
        self,
        bridge: Bridge,
        probes: Sequence[Probe],
        parameters: Parameters,
        stiffness: tuple[Floats, Floats],
    ) -> None:
        self._bridge, self._parameters, self._stiffness = bridge, parameters, stiffness
        self.model, self.probed = ProbedModel(bridge, probes), ProbedEffects(bridge, probes)
        self._probes = probes

    def fitted(
        self, read: Sequence[Observations], direct: Sequence[Observations], start: Floats | None
    ) -> Inferred:
        """Return the fit with the guesses free, and any offset from before the gauges."""
        first = min((float(each.times[0]) for each in read), default=None)
        effects = (*guess_effects(self._bridge), *unwatched_offset(self._bridge, first))
        return self._with([*read, *direct], effects, start)

    def concluded(
        self, inferred: Inferred, losses: Sequence[Effect], direct: Sequence[Observations]
    ) -> tuple[Inferred, Posterior | None]:
        """Return the fit with what the evidence proves, of the `losses` and a gross offset.

        If the losses are not proved, the posterior that allows them comes second. Proof needs
        `direct` evidence of force or stress: to gauges, an error of the model can look like a loss.
        Gauges alone prove one only where nothing else gives a plausible fit.
        """
        if losses and not inferred.is_plausible:
            # A fit can bend the materials out of all reason to imitate a loss.
            damaged = self._with(inferred.observed, (*inferred.effects, *losses), None)
            if damaged.is_plausible and sum(damaged.posterior.shares_lost().values()) > 0:
                inferred, losses = damaged, []
        offset = gross_offset(inferred.observed)
        provable = any(each.probe.subject in ("tendon", "deck stress") for each in direct)
        while True:
            lost, for_loss = self._widened(inferred, losses)
            for_offset = self._widened(inferred, offset)[1]
            is_a_loss = sum(lost.shares_lost().values()) > 0
            if provable and is_a_loss and for_loss > max(for_offset, _PROOF):
                proved, losses = losses, []
            elif for_offset > _PROOF:
                proved, offset = offset, []
            else:
                return inferred, lost if losses else None
            inferred = self._with(
                inferred.observed, (*inferred.effects, *proved), inferred.fit.point
            )

    def expected(self, inferred: Inferred) -> dict[str, Trace]:
        """Return what each probe should read. A tendon's force is that without any unseen loss."""
        ensemble, expected = self._parameters.ensemble(inferred.fit.point), {}
        is_loss = np.array([effect.kind == "unseen loss" for effect in inferred.effects], bool)
        tendons = {probe.id for probe in self._probes if probe.subject == "tendon"}
        for name, curve in self.model.curves(horizon(self._bridge), ensemble).items():
            trace = curve.trace()
            sizes = np.where(is_loss & (name in tendons), 0.0, inferred.posterior.effect_means)
            added = self.probed.slopes(inferred.effects, name, trace.times) @ sizes
            expected[name] = Trace(trace.times, trace.values + added)
        return expected

    def _with(
        self, observed: Sequence[Observations], effects: tuple[Effect, ...], start: Floats | None
    ) -> Inferred:
        carrying = self.probed.added_to(effects, observed)
        found = fit(self.model, self._parameters, carrying, self._stiffness, start)
        return Inferred(observed, effects, found)

    def _widened(self, inferred: Inferred, further: Sequence[Effect]) -> tuple[Posterior, float]:
        if not further:
            return inferred.posterior, 0.0
        slopes = [self.probed.whitened(further, each) for each in inferred.observed]
        return widened(inferred.fit, inferred.effects, further, slopes)
