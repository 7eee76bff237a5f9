"""Where along the bridge the sections are checked."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from twin.analysis.prestress import strand_kinks
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.girder import Girder
from twin.codes.aashto_lrfd_2012 import LEAST_SHEAR_DEPTH

# Shears and slopes are differences over this length, m. Sections keep clear of steps by more.
STEP = 1e-4
CLEAR = 3 * STEP
_SECTIONS_IN_A_SPAN = 20


def critical_distance(bridge: Bridge) -> float:
    """From a bearing's centre to the first section for shear: 0.72·h, the least that dv can be."""
    return LEAST_SHEAR_DEPTH * bridge.depth


def bearing_crack(bridge: Bridge, girder: Girder) -> float | None:
    """Where a 45° crack from a bearing's inner edge meets the lowest strand, from its centre."""
    if bridge.rating.bearing_length is None:
        return None
    heights = [row.height for row in girder.strands] or [bars.height for bars in girder.bars]
    return bridge.rating.bearing_length / 2 + min(heights, default=0.0)


def positions(bridge: Bridge, further: Iterable[float] = ()) -> Floats:
    steps = np.array([*_steps(bridge)])
    joints = [joint.x for joint in bridge.joints]
    wanted = np.array([*further, *joints, *_damage(bridge), *(steps - CLEAR), *(steps + CLEAR)])
    found: list[float] = []
    for span, (left, right) in enumerate(pairwise(bridge.supports)):
        distances = {critical_distance(bridge)}
        for line in bridge.girder.lines:
            girder = bridge.girder.at(line, span, (left + right) / 2)
            distances |= {*strand_kinks(girder), bearing_crack(bridge, girder) or 0.0}
        x = np.concatenate(
            [
                np.linspace(left, right, _SECTIONS_IN_A_SPAN + 1),
                [end for d in distances for end in (left + d, right - d)],
                wanted,
            ]
        )
        inside = (x >= left - STEP) & (x <= right + STEP)
        found += list(np.clip(x[inside], left + CLEAR, right - CLEAR))
    return np.unique(np.round(found, 7))


def _damage(bridge: Bridge) -> Iterator[float]:
    yield from (crack.x for crack in bridge.pre_release_cracks)
    for loss in bridge.rating.strand_losses:
        yield from loss.extent
    yield from (loss.x for t in bridge.tendons for loss in t.losses if loss.x is not None)


def _steps(bridge: Bridge) -> Iterator[float]:
    """Where a section or its shear changes at once."""
    girder = bridge.girder
    bars = [*girder.bars, *(bars for variant in girder.variants for bars in variant.bars)]
    bars += bridge.deck.bars if bridge.deck else ()
    yield from (x for layer in bars for x in (layer.start, layer.end) if x is not None)
    for left, right in pairwise(bridge.supports):
        for zone in bridge.rating.stirrup_zones:
            if zone.within < (right - left) / 2:
                yield from (left + zone.within, right - zone.within)
    yield from (load.x for load in bridge.loads if load.x is not None)
    yield from (x for tendon in bridge.tendons for x in tendon.extent(bridge.length))
