"""Where along a girder line its stresses in service are looked at."""

from itertools import pairwise

import numpy as np

from twin.analysis.prestress import strand_kinks
from twin.arrays import Floats, Mask
from twin.bridge import Bridge

_STATIONS_IN_A_SPAN = 20
_BESIDE = 1e-3  # m to each side of a change of section


def service_stations(bridge: Bridge, line: str) -> Floats:
    """Return x (m) of each twentieth of a span, each joint, and wherever a stress may peak."""
    found = [joint.x for joint in bridge.joints]
    found += [crack.x for crack in bridge.pre_release_cracks if crack.line == line]
    found += [x for loss in bridge.rating.strand_losses if loss.line == line for x in loss.extent]
    found += [load.x for load in bridge.loads if load.x is not None]
    found += [loss.x for tendon in bridge.tendons for loss in tendon.losses if loss.x is not None]
    ends = [x for table in bridge.girder.variants for x in (table.start, table.end) if x]
    ends += [x for tendon in bridge.tendons for x in tendon.extent(bridge.length)]
    found += [x + side for x in ends for side in (-_BESIDE, _BESIDE)]
    for span, (left, right) in enumerate(pairwise(bridge.supports)):
        found += [left + _BESIDE, *np.linspace(left, right, _STATIONS_IN_A_SPAN + 1)]
        kinks = strand_kinks(bridge.girder.at(line, span, (left + right) / 2))
        found += [x for distance in kinks for x in (left + distance, right - distance)]
    return np.unique(np.clip(found, 0, bridge.length))


def clear_of_bearings(bridge: Bridge, x: Floats) -> Mask:
    """Return which x (m) are off the bearings, where concrete is an end block or a diaphragm."""
    return np.asarray(np.abs(x[:, None] - bridge.supports).min(axis=1) > 2 * _BESIDE)
