"""When a direct measurement can vouch for a joint that no gauge is watching."""

from twin.bridge import Bridge
from twin.bridge.deck import Joint
from twin.bridge.measurements import BaseMeasurement, ConcreteStress, LiftOff
from twin.times import local_date
from twin.units import PSI

# Anything vaguer says no more than the bridge file does.
_VAGUEST_STRESS, _VAGUEST_FORCE = 100 * PSI, 0.10


def vouched_joints(bridge: Bridge, as_of: float) -> dict[str, str]:
    """Return, by joint, a sentence that says which recent measurement its check rests on.

    That is the deck's stress in the joint's span, or a lift-off of every tendon that crosses it.
    """
    earliest = as_of - bridge.monitoring.measurement_valid_for
    recent = [each for each in bridge.measurements if earliest <= each.at <= as_of]
    found = {}
    for joint in bridge.joints:
        dates = [_stress_measured(bridge, joint, recent), _lifted_off(bridge, joint, recent)]
        if known := [date for date in dates if date is not None]:
            found[joint.id] = (
                f"It rests on direct measurement of {local_date(max(known), bridge.zone)}; "
                "no gauge would show damage since."
            )
    return found


def _stress_measured(bridge: Bridge, joint: Joint, recent: list[BaseMeasurement]) -> float | None:
    dates = (
        each.at
        for each in recent
        if isinstance(each, ConcreteStress)
        and each.deviation <= _VAGUEST_STRESS
        and bridge.part_at(each.height) == "deck"
        and bridge.span_at(each.x) == bridge.span_at(joint.x)
    )
    return max(dates, default=None)


def _lifted_off(bridge: Bridge, joint: Joint, recent: list[BaseMeasurement]) -> float | None:
    latest = {
        each.tendon: each.at
        for each in sorted(recent, key=lambda each: each.at)
        if isinstance(each, LiftOff) and each.deviation <= _VAGUEST_FORCE * each.value
    }
    crossing = [
        tendon.id
        for tendon in (bridge.deck.tendons if bridge.deck else ())
        if tendon.extent(bridge.length)[0] <= joint.x <= tendon.extent(bridge.length)[1]
    ]
    return min(latest[name] for name in crossing) if {*crossing} <= {*latest} and crossing else None
