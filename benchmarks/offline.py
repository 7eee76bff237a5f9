"""A simulated bridge taken through the twin in memory, without a store."""

from dataclasses import dataclass

import numpy as np

from connectors.simulator.feed import Feed
from twin.analysis.assembly import build_member, distinct_lines
from twin.analysis.parameters import Parameters
from twin.analysis.stepping import analyse
from twin.arrays import Floats
from twin.bridge import Bridge, require_twin
from twin.bridge.steel import TendonLoss
from twin.calibration.review import Review, review
from twin.checks.assessment import Assessment
from twin.checks.registry import run_checks
from twin.checks.result import Basis, CheckResult
from twin.checks.situation import Situation
from twin.health.state import SensorHealth
from twin.monitoring.assessing import assess
from twin.monitoring.measuring import measure
from twin.monitoring.replay import Memory, Replay
from twin.sensing.record import Record
from twin.sensing.samples import Samples
from twin.units import DAY, HOUR


@dataclass(frozen=True)
class Measured:
    """What a run concludes without the joints' outlook, which is slow to make."""

    checks: tuple[CheckResult, ...]
    sensors: tuple[SensorHealth, ...]
    losses: tuple[tuple[str, TendonLoss], ...]
    basis: Basis
    lacking: str | None


class Offline:
    """`run` is what the service does. `review` and `measure` are its two halves, for tests."""

    def __init__(
        self, feed: Feed, start: float, end: float, step: float = HOUR, file: Bridge | None = None
    ) -> None:
        """`file` is what the twin is told, where that is not the bridge of the feed."""
        self.feed, self.bridge = feed, file or require_twin(feed.bridge)
        self.first_day = int(start // DAY)
        parts: dict[str, list[Samples]] = {}
        for batch in feed.batches(start, end, step, trucks_per_day=0):
            for channel, values in batch.values.items():
                samples = Samples(batch.stamps, values)[np.isfinite(values)]
                parts.setdefault(channel, []).append(samples)
        self._source = Memory({channel: Samples.joined(some) for channel, some in parts.items()})
        self.replay = Replay(self.bridge, self._source)
        self.entries = self.replay.entries

    def run(
        self, as_of: float, parameters: Parameters | None = None
    ) -> tuple[Assessment, Situation]:
        """The service's own run at that time, after any earlier ones."""
        archive = self.replay.at(as_of)
        archive.parameters = parameters
        self.replay.previous, situation = assess(archive, with_design_loads=False)
        return self.replay.previous, situation

    def review(self, until: float, parameters: Parameters | None = None) -> Review:
        record = Record.of(self.entries, self.first_day, int(until // DAY))
        return review(self.bridge, record, (), parameters)

    def measure(self, reviewed: Review, until: float) -> Measured:
        archive = Replay(self.bridge, self._source, (), self.entries).at(until // DAY * DAY - 1)
        archive.screening = reviewed
        situation = measure(archive)
        checks, twin = run_checks(situation, without=["joint-precompression"]), situation.twin
        assert twin is not None
        sensors = tuple(situation.health.values())
        return Measured(checks, sensors, twin.losses, twin.basis, twin.lacking)

    def true_precompression(self, instants: list[float]) -> Floats:
        """(instants, joints), in Pa."""
        bridge, faces = self.feed.scenario.applied_to(self.feed.truth.bridge), []
        for line in set(distinct_lines(bridge).values()):
            member = build_member(bridge, line, [joint.x for joint in bridge.joints])
            history = analyse(member, max(instants), self.feed.truth.ensemble)
            for height in history.faces("deck"):
                faces.append(history.at(-history.stress("deck", height), instants)[0])
        return np.asarray(np.min(faces, axis=0))
