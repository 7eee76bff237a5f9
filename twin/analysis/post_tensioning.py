"""A tendon's path, and its force just after anchoring."""

from functools import lru_cache

import numpy as np

from twin.arrays import Floats
from twin.bridge.steel import Tendon
from twin.errors import InputError

_POINTS = 1001


def tendon_height(tendon: Tendon, x: Floats) -> Floats:
    if tendon.height is not None:
        return np.full(len(x), tendon.height)
    xs, ys = np.array([(point.x, point.height) for point in tendon.profile]).T
    if tendon.curve == "straight":
        return np.asarray(np.interp(x, xs, ys))
    x = np.clip(x, xs[0], xs[-1])
    first = 2 * np.clip(np.searchsorted(xs[::2], x) - 1, 0, len(xs) // 2 - 1)
    (x0, x1, x2), (y0, y1, y2) = (values[first + np.arange(3)[:, None]] for values in (xs, ys))
    slope = (y1 - y0) / (x1 - x0)
    bend = ((y2 - y1) / (x2 - x1) - slope) / (x2 - x0)
    return np.asarray(y0 + (x - x0) * (slope + bend * (x - x1)))


def turned_angle(tendon: Tendon, path: Floats) -> Floats:
    """The sum of the changes of direction (rad) from the first point of `path` to each."""
    direction = np.arctan(np.gradient(tendon_height(tendon, path), path, edge_order=2))
    return np.concatenate([[0.0], np.cumsum(np.abs(np.diff(direction)))])


def anchored_force(tendon: Tendon, bridge_length: float, x: Floats) -> Floats:
    """The force (N) in one strand after friction and anchor set.

    Friction is P·exp(−K·x − μ·α), AASHTO LRFD (2012) Eq. 5.9.5.2.2b-1. With both ends stressed,
    the second is jacked once the first is seated.
    """
    path = np.linspace(*tendon.extent(bridge_length), _POINTS)
    exponent = tendon.wobble * (path - path[0]) + tendon.friction * turned_angle(tendon, path)
    jacks = {"start": [exponent], "end": [exponent[-1] - exponent]}
    jacks["both"] = jacks["start"] + jacks["end"]
    force = np.zeros(_POINTS)
    for friction in jacks[tendon.stressing_end]:
        jacked = tendon.jacking_force * np.exp(-friction)
        force = _seated(np.maximum(force, jacked), jacked, path, tendon)
    return np.asarray(np.interp(x, path, force))


def seated_force(tendon: Tendon, bridge_length: float) -> float:
    """Return the force (N) in one strand at the end that is stressed last, once it is seated."""
    start, end = tendon.extent(bridge_length)
    anchor = start if tendon.stressing_end == "start" else end
    return float(anchored_force(tendon, bridge_length, np.array([anchor]))[0])


def jacked_to(tendon: Tendon, force: float) -> Tendon:
    """Return the tendon with a jacking force of `force` (N) on each strand."""
    return tendon.model_copy(update={"jacking_force": force})


@lru_cache(maxsize=256)
def jacking_force_for(tendon: Tendon, bridge_length: float, seated: float) -> float:
    """Return the force (N) at the jack that leaves `seated` (N) in one strand at that anchor."""
    from scipy.optimize import brentq

    def excess(force: float) -> float:
        return seated_force(jacked_to(tendon, force), bridge_length) - seated

    breaking = tendon.strength * tendon.area
    if excess(breaking) < 0:
        raise InputError(
            f'tendon "{tendon.id}" would break before its jack could leave the `force` of '
            "`restressed` in it; give a smaller force, or check its `anchor_set`"
        )
    return float(brentq(excess, seated / 2, breaking, xtol=1e-6))


def wobble_from_end_forces(tendon: Tendon, bridge_length: float, live: float, dead: float) -> float:
    """K (1/m), from load cells at both ends of a strand that is jacked and not yet seated.

    The friction law solved for K, with the tendon's own μ for its curves.
    """
    path = np.linspace(*tendon.extent(bridge_length), _POINTS)
    if not 0 < dead <= live:
        raise InputError(
            "the dead end's force must be positive and at most the live end's; "
            "take both readings at full jacking force, before the wedges seat"
        )
    left = np.log(live / dead) - tendon.friction * turned_angle(tendon, path)[-1]
    if left < -1e-12:
        raise InputError(
            f'the curves of "{tendon.id}" alone would lose more than was measured; '
            f"its `friction` of {tendon.friction:g} is too high"
        )
    return max(float(left / (path[-1] - path[0])), 0.0)


def _seated(force: Floats, jacked: Floats, path: Floats, tendon: Tendon) -> Floats:
    """Friction reverses as the wedges draw in, mirroring the jacking curve.

    The mirror is lowered until the strand has shortened by the set. That holds whether or not the
    set dies out before the far anchor.
    """
    shortening = tendon.anchor_set * tendon.modulus * tendon.area
    low, high = 0.0, 2 * tendon.jacking_force
    for _ in range(44):
        level = (low + high) / 2
        seated = np.clip(level - jacked, 0, force)
        low, high = (
            (level, high) if np.trapezoid(force - seated, path) > shortening else (low, level)
        )
    return np.asarray(seated)
