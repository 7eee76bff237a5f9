"""Trucks, as the bursts that a triggered logger records. The girders stay uncracked."""

from collections.abc import Iterator

import numpy as np

from connectors.simulator.chance import Chance
from connectors.simulator.scenarios import Scenario
from connectors.simulator.truth import Truth
from twin.arrays import Floats
from twin.bridge.sensors import SectionStrainGauge
from twin.calibration.probes import role_of
from twin.line.girder_line import GirderLine
from twin.traffic.vehicles import FATIGUE_TRUCK
from twin.units import DAY, MICROSTRAIN, YEAR

RATE_HZ = 50.0
_NOISE = 0.5 * MICROSTRAIN


class Traffic:
    def __init__(self, truth: Truth, scenario: Scenario, chance: Chance) -> None:
        self._bridge = bridge = truth.bridge
        self._scenario, self._chance = scenario, chance
        self._x = np.linspace(0, bridge.length, 20 * len(bridge.spans) + 1)
        self._influence = {}
        for gauge in bridge.sensors:
            if isinstance(gauge, SectionStrainGauge):
                in_service = bridge.completed + YEAR
                line = GirderLine(bridge, gauge.line, gauge.x, in_service, truth.ensemble)
                response = line.elastic.under_point_loads(self._x)
                strain = response.strain(role_of(bridge, gauge), gauge.height)
                self._influence[gauge.id] = strain[:, 0]

    def bursts(
        self, start: float, end: float, per_day: float
    ) -> Iterator[tuple[float, dict[str, Floats]]]:
        """The start of each burst, and the strains by gauge."""
        if not self._influence or per_day <= 0:
            return
        slot = DAY / per_day
        slots = np.arange(start // slot, end // slot + 1) * slot
        arrivals = np.floor(slots + max(slot - 30, 0) * self._chance.uniform(slots))
        for arrival in arrivals[
            (arrivals >= max(start, self._bridge.completed)) & (arrivals < end)
        ]:
            yield float(arrival), self._crossing(float(arrival))

    def _crossing(self, arrival: float) -> dict[str, Floats]:
        generator = self._chance.of(repr(arrival)).generator()
        weight = np.clip(generator.normal(0.85, 0.2), 0.3, 1.4)  # of the fatigue truck's
        if arrival >= self._scenario.at:
            weight *= self._scenario.truck_weight
        lines = len(self._bridge.girder.lines)
        share = 1.0 if lines == 1 else generator.uniform(0.45, 0.65) * min(1, (3 / lines) ** 0.5)
        speed = generator.uniform(20, 28)
        travel = self._bridge.length + FATIGUE_TRUCK.offsets[-1]
        seconds = np.arange(-0.4, travel / speed + 0.4, 1 / RATE_HZ)
        positions = speed * seconds[:, None] - FATIGUE_TRUCK.offsets
        bounce = 1 + 0.08 * np.sin(2 * np.pi * (4 * seconds + generator.random()))
        loads = weight * share * np.array(FATIGUE_TRUCK.loads)
        return {
            gauge: np.interp(positions, self._x, influence, 0, 0) @ loads * bounce
            + generator.normal(0, _NOISE, len(seconds))
            for gauge, influence in self._influence.items()
        }
