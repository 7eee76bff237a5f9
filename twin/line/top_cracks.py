"""What a bridge file's pre-release cracks do to a girder line.

The effects are locked in at release, on the bare simple span, and are added to the analysis.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.cracks import TopCrack
from twin.cracking.pre_release import CrackEffect, PreReleaseCrack, camber_loss, crack_effect
from twin.line.uncracked import UncrackedLine


class TopCracks:
    """Of one line, which may have none."""

    def __init__(self, bridge: Bridge, line: str) -> None:
        self.bridge = bridge
        self.cracks = [crack for crack in bridge.pre_release_cracks if crack.line == line]
        self.effects = [self._close(crack) for crack in self.cracks]

    def _close(self, crack: TopCrack) -> CrackEffect:
        released = self.bridge.girder_at(crack.line, crack.x).first_loaded
        line = UncrackedLine(self.bridge, crack.line, crack.x, released, None)
        section = line.uncracked_section(0)
        bare = replace(section, concrete=section.concrete[:1])
        return crack_effect(bare, PreReleaseCrack(crack.x, crack.depth, crack.width))

    def stress(self, x: Floats, height: ArrayLike) -> Floats:
        """Return the girder's change of stress (Pa) at each x (m), at one height or one each."""
        change = np.zeros(len(x))
        for index, (at, level) in enumerate(np.broadcast(x, height) if self.effects else ()):
            change[index] = sum(e.stress_change(at, level) for e in self._in_span_of(at))
        return change

    def deflection(self, x: Floats) -> Floats:
        """Return the camber (m) lost at each x (m), with a hinge at each crack."""
        supports, spans = self.bridge.supports, map(self.bridge.span_at, x)
        places = zip(spans, x, strict=True)
        return np.array(
            [camber_loss(self.effects, supports[s], supports[s + 1], at) for s, at in places]
        )

    def _in_span_of(self, x: float) -> list[CrackEffect]:
        span_at = self.bridge.span_at
        return [effect for effect in self.effects if span_at(effect.crack.x) == span_at(x)]
