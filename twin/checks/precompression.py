"""Each joint's sustained precompression, now and to the end of service life."""

from collections.abc import Iterator
from dataclasses import replace
from math import isnan

from twin.bridge import Bridge
from twin.calibration.outlook import JointOutlook
from twin.checks.result import Basis, CheckResult, Status
from twin.checks.situation import Situation
from twin.times import local_date
from twin.units import MPA, PSI
from twin.wording import chance_in_words

CHECK = "joint-precompression"
_HYSTERESIS = 10 * PSI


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
    status: Status = "ok"
    foreseen = joint.reaches_limit(as_of, horizon) is not None
    if value <= joint.limit:
        # A repair may have ended an earlier spell below the limit.
        sound = joint.times[(joint.times < as_of) & (joint.value > joint.limit)]
        status, since = "critical", joint.reaches_limit(sound.max(initial=bridge.completed), as_of)
    elif foreseen or (low <= joint.limit and (basis == "calibrated" or not lacking)):
        status = "warning"
    elif lacking:
        status = "unknown"
    reason = (
        f"{show(value)} (90%: {show.number(low)} to {show.number(high)}) against a limit of "
        f"{show(joint.limit)}."
    )
    if status != "critical":
        reason += f" {forecast_sentence(bridge, joint, as_of)}"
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
    )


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
