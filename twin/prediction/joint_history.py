"""The precompression of every joint from completion onward, and the strands that it needs."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from twin.analysis.factors import Ensemble
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.joint_levels import joint_limit
from twin.bridge.steel import Tendon
from twin.line.girder_line import GirderLine, envelope_of

_MOST_COMPRESSION = 0.45  # of the deck's strength, beyond which creep is no longer linear


@dataclass(frozen=True)
class JointHistory:
    times: Floats
    faces: Floats  # compression, with the axes (lines, bottom and top, times, joints)

    @property
    def least(self) -> Floats:
        """(times, joints): at the least compressed face on the worst line."""
        return np.asarray(self.faces.min(axis=(0, 1)))

    @property
    def average(self) -> Floats:
        """(times, joints): over the deck's depth, on the worst line."""
        return np.asarray(self.faces.mean(axis=1).min(axis=0))

    def reaches(self, joint: int, limit: float) -> float | None:
        """Return the instant at which a joint first has only `limit` (Pa), if it ever does."""
        least = self.least[:, joint]
        if not (below := np.flatnonzero(least <= limit)).size:
            return None
        pair = [below[0], max(below[0] - 1, 0)]
        return float(np.interp(limit, least[pair], self.times[pair]))


def joint_history(
    bridge: Bridge, lines: list[str], times: list[float], ensemble: Ensemble | None
) -> JointHistory:
    """Return the compression (Pa) at completion, at `times` and at every step between."""
    x, until = [joint.x for joint in bridge.joints], max(bridge.completed, *times)
    histories = [GirderLine(bridge, line, x, until, ensemble).history for line in lines]
    # A joint is at its lowest just before a repair.
    eves = [event.time - 1 for history in histories for event in history.timeline.events]
    steps = np.concatenate([times, eves, *(history.timeline.ends for history in histories)])
    steps = np.unique(np.clip(steps, bridge.completed, until))
    faces = [[-h.at(h.stress("deck", y), steps)[0] for y in h.faces("deck")] for h in histories]
    return JointHistory(steps, np.array(faces))


@dataclass(frozen=True)
class Trial:
    tendons: tuple[Tendon, ...]
    history: JointHistory
    margins: Floats  # the least in time, with the axes (criteria, joints)


class StrandSearch:
    """The deck's tendons keep their proportions, paths, dates and force on each strand.

    Those that are stressed after `until` are left out.

    Criterion 0 is each joint's sustained limit; criterion 1 is no tension under HL-93 and the
    design gradient, as in the check `joint-stress`.
    """

    def __init__(
        self, bridge: Bridge, lines: list[str], until: float, ensemble: Ensemble | None
    ) -> None:
        assert bridge.deck
        stressed = tuple(tendon for tendon in bridge.deck.tendons if tendon.stressed <= until)
        self.bridge, self.deck = bridge, bridge.deck.model_copy(update={"tendons": stressed})
        self.lines, self.until, self.ensemble = lines, until, ensemble
        self.given = max(tendon.count for tendon in self.deck.tendons)
        self._trials: dict[int, Trial] = {}
        self._limits = np.array([joint_limit(bridge, joint) for joint in bridge.joints])

    def trial(self, count: int) -> Trial:
        """With `count` strands in the largest tendon."""
        if count not in self._trials:
            tendons = tuple(
                tendon.model_copy(update={"count": ceil(tendon.count * count / self.given)})
                for tendon in self.deck.tendons
            )
            deck = self.deck.model_copy(update={"tendons": tendons})
            bridge = self.bridge.model_copy(update={"deck": deck})
            history = joint_history(bridge, self.lines, [self.until], self.ensemble)
            pulled = np.array([self._transient_tension(bridge, line) for line in self.lines])
            loaded = (history.faces.min(axis=2) - pulled).min(axis=(0, 1))
            margins = np.array([history.least.min(axis=0) - self._limits, loaded])
            self._trials[count] = Trial(tendons, history, margins)
        return self._trials[count]

    def fewest(self, criterion: int) -> Trial | None:
        """None if the deck would be overstressed first. Margins are nearly linear in the count."""
        strength = self.bridge.concrete[self.deck.concrete].strength
        force = sum(tendon.count * tendon.jacking_force for tendon in self.deck.tendons)
        capacity = _MOST_COMPRESSION * strength * self.deck.width * self.deck.thickness
        most = max(int(self.given * capacity / force), self.given)
        failing, passing, count, previous = 0, most + 1, self.given, None
        while passing - failing > 1:
            margin = float(self.trial(count).margins[criterion].min())
            failing, passing = (failing, count) if margin >= 0 else (count, passing)
            guess = count * (0.8 if margin >= 0 else 1.25)
            if previous and margin != previous[1]:
                guess = count - margin * (count - previous[0]) / (margin - previous[1])
            if previous and (margin - previous[1]) * (count - previous[0]) <= 0:
                guess = (failing + passing) / 2
            previous, count = (count, margin), min(max(ceil(guess), failing + 1), passing - 1)
        return self.trial(passing) if passing <= most else None

    def _transient_tension(self, bridge: Bridge, name: str) -> Floats:
        """(faces, joints), with the moduli at the end, which are the highest."""
        line = GirderLine(bridge, name, [j.x for j in bridge.joints], self.until, self.ensemble)
        tensions = []
        for face in (bridge.deck_bottom, bridge.depth):
            _, traffic = line.traffic_stress("deck", face)
            _, gradient = envelope_of(line.under_design_gradient.stress("deck", face))
            tensions.append(traffic + bridge.service.gradient_factor * gradient)
        return np.array(tensions)
