"""A simulated bridge taken through the twin in memory, without a store."""

from dataclasses import dataclass

import numpy as np

from connectors.simulator.feed import Feed
from twin.analysis.assembly import build_member, distinct_lines
from twin.analysis.parameters import Parameters
from twin.analysis.stepping import analyse
from twin.arrays import Floats
from twin.bridge.sensors import Sensor
from twin.calibration.review import Review, review
from twin.checks.monitoring import RECENT_DAYS, Measured, measure
from twin.health.verdicts import Contact
from twin.sensing.conversion import Converter
from twin.sensing.record import Record, slow_sensors
from twin.sensing.rollup import roll_up
from twin.sensing.samples import Samples
from twin.units import DAY, HOUR, NANOSECONDS


@dataclass(frozen=True)
class Memory:
    """A `RawSource` of whole series, by channel."""

    series: dict[str, Samples]

    def between(self, sensor: Sensor, channel: str, start: int, end: int) -> Samples:
        samples = self.series[channel]
        return samples[slice(*np.searchsorted(samples.times, [start, end]))]

    def extent(self, sensor: Sensor, channel: str) -> tuple[int, int] | None:
        times = self.series[channel].times
        return (int(times[0]), int(times[-1])) if len(times) else None


class Offline:
    """It is judged at midnight UTC, when each day's entry is complete."""

    def __init__(self, feed: Feed, start: float, end: float, step: float = HOUR) -> None:
        self.feed, self.bridge = feed, feed.bridge
        self.first_day = int(start // DAY)
        parts: dict[str, list[Samples]] = {}
        for batch in feed.batches(start, end, step, trucks_per_day=0):
            for channel, values in batch.values.items():
                samples = Samples(batch.stamps, values)[np.isfinite(values)]
                parts.setdefault(channel, []).append(samples)
        source = Memory({channel: Samples.joined(some) for channel, some in parts.items()})
        converter = Converter(self.bridge, source)
        self._raw = {s.id: source.series[s.channels[0]] for s in slow_sensors(self.bridge)}
        self.entries = {
            s.id: roll_up(self.bridge, s, self._raw[s.id], converter.convert(s))
            for s in slow_sensors(self.bridge)
        }

    def review(self, until: float, parameters: Parameters | None = None) -> Review:
        record = Record.of(self.entries, self.first_day, int(until // DAY))
        return review(self.bridge, record, (), parameters)

    def measure(self, reviewed: Review, until: float) -> Measured:
        day = int(until // DAY)
        contacts = {sensor.id: Contact("default", None) for sensor in self.bridge.sensors}
        for name, raw in self._raw.items():
            before = raw.times[raw.times < day * DAY * NANOSECONDS]
            contacts[name] = Contact("default", before[-1] / NANOSECONDS if len(before) else None)
        recent = Record.of(self.entries, day - RECENT_DAYS, day)
        return measure(self.bridge, recent, reviewed, contacts, (), day * DAY - 1)

    def true_precompression(self, instants: list[float]) -> Floats:
        """(instants, joints), in Pa."""
        bridge, faces = self.feed.scenario.applied_to(self.feed.truth.bridge), []
        for line in set(distinct_lines(bridge).values()):
            member = build_member(bridge, line, [joint.x for joint in bridge.joints])
            history = analyse(member, max(instants), self.feed.truth.ensemble)
            for height in history.faces("deck"):
                faces.append(history.at(-history.stress("deck", height), instants)[0])
        return np.asarray(np.min(faces, axis=0))
