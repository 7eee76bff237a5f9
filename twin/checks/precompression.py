"""Each joint's sustained precompression, now and to the end of service life."""

from collections.abc import Iterator
from dataclasses import replace
from math import isnan

import numpy as np

from twin.bridge import Bridge
from twin.calibration.outlook import JointOutlook
from twin.checks.guesses import reliance
from twin.checks.result import Basis, CheckResult, Status
from twin.checks.situation import Situation
from twin.times import local_date
from twin.units import MPA, PSI
from twin.wording import chance_in_words

CHECK = "joint-precompression"
_HYSTERESIS = 10 * PSI
_LEAST_LOSS = 0.02


def precompression_checks(situation: Situation) -> Iterator[CheckResult]:
    twin, as_of = situation.twin, situation.as_of
    if twin and twin.bridge.joints and as_of >= twin.bridge.completed:
        for joint in twin.outlook().joints:
            rests_on = twin.vouched.get(joint.joint)
            lacking = None if rests_on else twin.lacking
            result = precompression_check(twin.bridge, joint, as_of, twin.basis, lacking)
            yield replace(result, reason=f"{result.reason} {rests_on}") if rests_on else result


def precompression_check(
    bridge: Bridge, joint: JointOutlook, as_of: float, basis: Basis, lacking: str | None
) -> CheckResult:
    """`lacking` says why the readings cannot vouch for the model, if they cannot."""
    value, low, high = joint.at(as_of)
    if isnan(value):
        reason = "The date is beyond the reach of the creep models."
        return CheckResult(
            CHECK, joint.joint, "unknown", None, None, None, None, "MPa", basis, reason
        )
    horizon = as_of + bridge.monitoring.forecast_horizon
    show, since = bridge.display["concrete_stress"], None

    def status_of(outlook: JointOutlook) -> Status:
        estimate, lowest, _ = outlook.at(as_of)
        if estimate <= joint.limit:
            return "critical"
        foreseen = outlook.reaches_limit(as_of, horizon) is not None
        if foreseen or (lowest <= joint.limit and (basis == "calibrated" or not lacking)):
            return "warning"
        return "unknown" if lacking else "ok"

    if (status := status_of(joint)) == "critical":
        # A repair may have ended an earlier spell below the limit.
        sound = joint.times[(joint.times < as_of) & (joint.value > joint.limit)]
        since = joint.reaches_limit(sound.max(initial=bridge.completed), as_of)
    reason = (
        f"{show(value)} (90%: {show.number(low)} to {show.number(high)}) against a limit of "
        f"{show(joint.limit)}."
    )
    if status != "critical":
        reason += f" {forecast_sentence(bridge, joint, as_of)}"
    guessed = reliance(bridge, joint, as_of, status_of)
    reason += guessed.sentences + _unseen_loss_sentence(bridge, joint, as_of)
    if lacking:
        reason += f" This is not confirmed: {lacking}."
    return CheckResult(
        check=CHECK,
        location=joint.joint,
        status=status,
        value=value / MPA,
        low=low / MPA,
        high=high / MPA,
        limit=joint.limit / MPA,
        unit="MPa",
        basis=basis,
        reason=reason,
        since=since,
        settled=min(low, joint.at(horizon)[0]) > joint.limit + _HYSTERESIS,
        guesses=guessed.guesses,
        deciding_guesses=guessed.deciding,
    )


def _unseen_loss_sentence(bridge: Bridge, joint: JointOutlook, as_of: float) -> str:
    if joint.low_if_sound is not None:
        if_sound = float(np.interp(as_of, joint.times, joint.low_if_sound))
        if if_sound - joint.at(as_of)[1] > _HYSTERESIS:
            return (
                " The interval allows for a slow loss of force that no load cell would show; "
                f"with none, it would begin at {bridge.display['concrete_stress'](if_sound)}."
            )
    shares = (joint.unseen_losses or {}).items()
    lost = [f"{share:.0%} in {tendon}" for tendon, share in shares if share >= _LEAST_LOSS]
    if not lost:
        return ""
    return f" It allows for a loss of force that the evidence points to: about {', '.join(lost)}."


def forecast_sentence(bridge: Bridge, joint: JointOutlook, as_of: float) -> str:
    end = forecast_end(bridge, as_of)
    chance = chance_in_words(joint.probability_by(as_of, end))
    year = local_date(end, bridge.zone)[:4]
    if (reached := joint.reaches_limit(as_of, end)) is None:
        return (
            f"It is forecast to stay above the limit to {year} (chance of reaching it: {chance})."
        )
    month = local_date(reached, bridge.zone)[:7]
    return f"It is forecast to reach the limit in {month} (chance by {year}: {chance})."


def forecast_end(bridge: Bridge, as_of: float) -> float:
    """The end of service life; for a bridge near or past it, the forecast horizon."""
    return max(bridge.end_of_life, as_of + bridge.monitoring.forecast_horizon)
