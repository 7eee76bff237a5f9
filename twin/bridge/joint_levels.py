"""A joint's limit, and the levels that research recommends, which raise no alarm."""

from dataclasses import dataclass

from twin.bridge import Bridge
from twin.bridge.deck import Joint
from twin.units import PSI

# A long run of equal spans under a uniform load hogs for 0.21 of a span beside each pier, and two
# spans for 0.25.
_HOGGING_SHARE = 0.25


@dataclass(frozen=True)
class RecommendedLevels:
    """Pa, compression positive, as reviewed by Sullivan (2007)."""

    initial: float  # just after stressing (Issa)
    average: float  # over the deck's depth, after losses (Markowski)


def is_over_pier(bridge: Bridge, x: float) -> bool:
    """Return whether x (m) is in the negative-moment region beside a continuous pier."""
    return any(
        -bridge.spans[pier - 1]
        <= (x - bridge.supports[pier]) / _HOGGING_SHARE
        <= bridge.spans[pier]
        for pier in bridge.continuous_piers
    )


def joint_limit(bridge: Bridge, joint: Joint) -> float:
    """Return the least sustained precompression (Pa) that the bridge file allows."""
    limits, over_pier = bridge.limits, is_over_pier(bridge, joint.x)
    default = limits.joint_precompression_over_piers if over_pier else limits.joint_precompression
    return default if joint.limit is None else joint.limit


def recommended_levels(bridge: Bridge, joint: Joint) -> RecommendedLevels:
    """Return the precompression (Pa) that research recommends at a joint."""
    return RecommendedLevels((450 if is_over_pier(bridge, joint.x) else 200) * PSI, 250 * PSI)
