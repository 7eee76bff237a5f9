"""Whether strains that appear together are those of a beam."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from twin.bridge import MonitoredBridge
from twin.bridge.sensors import SectionWire

_OUT_OF_PLANE = 0.2  # of the greatest strain


def stay_plane(bridge: MonitoredBridge, strains: Mapping[str, float], noise: float = 0.0) -> bool:
    """`strains` has every gauge that could be read, moved or not. Two heights are always plane."""
    sections = defaultdict(list)
    for gauge in bridge.sensors_of(SectionWire):
        if gauge.id in strains:
            sections[gauge.line, round(gauge.x, 2)].append((gauge.height, strains[gauge.id]))
    tolerance = _OUT_OF_PLANE * max(map(abs, strains.values())) + 2 * noise
    for points in sections.values():
        heights, values = np.array(points).T
        plane = np.column_stack([np.ones_like(heights), heights])
        if np.abs(values - plane @ np.linalg.lstsq(plane, values)[0]).max() > tolerance:
            return False
    return True
