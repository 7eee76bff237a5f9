"""A tendon that slowly loses force where no load cell sees it.

Gauge by gauge this looks like less shrinkage, and a fit that took it so would raise the joints'
precompression as it fell. So all the gauges are tested together, for the pattern of a loss.
Only a large one stands out: about a third of the deck's prestress, on a simulated bridge.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from twin.bridge import Bridge
from twin.bridge.steel import TendonLoss
from twin.calibration.damage import with_losses
from twin.calibration.drifts import Drift
from twin.calibration.fit import Fit
from twin.calibration.observations import Observations
from twin.calibration.probes import ProbedModel, horizon
from twin.sensing.trace import Trace
from twin.units import DAY, MICROSTRAIN

_SCORE = 5.0  # standard deviations, as for one gauge's drift
_LEAST_STRAIN = 20 * MICROSTRAIN
_SHORTEST = 28 * DAY
_DURATIONS = DAY * np.array([30, 90, 180, 365, 1500])
_TRIAL_SHARE, _TRIAL_AGE = 0.1, 60 * DAY  # of the loss that gives the pattern, with some creep
_MOST_ONSETS = 100


def gradual_loss(
    bridge: Bridge,
    observed: Sequence[Observations],
    fit: Fit,
    prior: Mapping[str, Trace],
) -> Drift | None:
    """Of an unbonded tendon; a grouted one re-anchors, so its loss is local."""
    wires = [each for each in observed if each.probe.subject in ("girder", "haunch", "deck")]
    if len(wires) < 2:
        return None
    end = max(each.times[-1] for each in wires)
    watched = {each.probe.tendon for each in observed if each.times[-1] > end - _SHORTEST}
    found = []
    for tendon in bridge.tendons:
        start = max(tendon.stressed, bridge.completed)
        if not tendon.is_stressed(end):
            continue
        if tendon.id in watched or tendon.is_grouted(end) or end - start < _SHORTEST:
            continue
        loss = TendonLoss.model_construct(at=end, share=_TRIAL_SHARE)
        damaged = ProbedModel(with_losses(bridge, [(tendon.id, loss)]), (w.probe for w in wires))
        pattern = {
            name: (curve.at(end + _TRIAL_AGE) - prior[name].at(end + _TRIAL_AGE)).item()
            for name, curve in damaged.curves(horizon(bridge)).items()
        }
        found.append(_best_ramp(observed, fit, pattern, start, end))
    score, drift = max(found, key=lambda pair: pair[0], default=(0.0, None))
    if drift and score > _SCORE and len(drift.sizes) > 1:
        return drift if max(map(abs, drift.sizes.values())) > _LEAST_STRAIN else None
    return None


def _best_ramp(
    observed: Sequence[Observations],
    fit: Fit,
    pattern: Mapping[str, float],
    start: float,
    end: float,
) -> tuple[float, Drift]:
    """Score tests for `pattern` growing from each onset, with every property free to follow."""
    first = max(start, min(each.times[0] for each in observed))
    count = int(np.clip((end - first) / (7 * DAY), 1, _MOST_ONSETS))
    grid = np.meshgrid(np.linspace(first, end - _SHORTEST, count), _DURATIONS)
    onsets, durations = (axis.ravel() for axis in grid)
    pull, own = np.zeros((2, len(onsets)))
    mimicked = np.zeros((len(fit.joint_covariance), len(onsets)))
    for each, residual, slopes in zip(observed, fit.residuals, fit.slopes, strict=True):
        grown = np.clip((each.times[:, None] - onsets) / durations, 0, 1)
        ramps = pattern.get(each.probe.id, 0.0) * each.whitener @ grown
        pull += residual @ ramps
        own += np.sum(ramps**2, axis=0)
        mimicked += slopes.T @ ramps
    information = np.maximum(
        own - np.sum(mimicked * (fit.joint_covariance @ mimicked), axis=0), 1e-12
    )
    scores = pull / np.sqrt(information)
    top = int(np.argmax(scores))  # a tendon cannot gain force
    reached = pull[top] / information[top] * min((end - onsets[top]) / durations[top], 1)
    sizes = {
        each.probe.id: float(reached * pattern[each.probe.id])
        for each in observed
        if pattern.get(each.probe.id) and each.times[-1] > onsets[top]
    }
    return float(scores[top]), Drift(float(onsets[top]), sizes)
