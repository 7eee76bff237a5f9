"""Joints that crack when tension overcomes their bond, and then open whenever they are in tension.

Stresses are those that the joint would carry if it stayed closed, in Pa with tension positive.
"""

from collections.abc import Mapping

import numpy as np

from connectors.simulator.chance import Chance
from connectors.simulator.scenarios import Scenario
from connectors.simulator.weather import MEAN_TEMPERATURE, Conditions, Weather
from twin.analysis.assembly import build_member
from twin.analysis.elastic import ElasticMember
from twin.analysis.factors import Ensemble
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.calibration.probes import Curve, Probe
from twin.traffic.vehicles import FATIGUE_TRUCK
from twin.units import HOUR, MPA, YEAR

# Assumed medians, and the deviation of their logarithms from joint to joint.
_BOND = {"grouted": 1.0 * MPA, "cast-in-place": 1.0 * MPA, "epoxied": 2.5 * MPA}
_RELIEVED_LENGTH = 1.2  # m: the deck between the shear pockets on either side
_SCATTER = 0.3
_HEAVIEST_TRUCK = 1.4 * 0.65  # its weight over the fatigue truck's, times a line's share
_READINGS_WITH_A_TRUCK = 0.004
_MILD = np.array([MEAN_TEMPERATURE, 0, 0, 0, 0])  # the amplitudes that cause no stress
_GREATEST_AMPLITUDES = np.array([25.0, 10.5, 10.5, 4.0, 15.0])  # °C from those
_LOOK_EVERY = 2 * HOUR


def joint_probes(bridge: Bridge, gauge: Probe) -> list[Probe]:
    """Return probes of the deck's stress at a joint gauge's height, its soffit and its top."""
    heights = {"gauge": gauge.height, "soffit": bridge.deck_bottom, "top": bridge.depth}
    return [
        Probe(f"{gauge.id}\0{name}", gauge.line, gauge.x, "deck stress", height)
        for name, height in heights.items()
    ]


class GaugedJoint:
    """A joint on the girder line of one of its gauges."""

    def __init__(
        self,
        bridge: Bridge,
        ensemble: Ensemble,
        joint_id: str,
        gauge: Probe,
        curves: Mapping[str, Curve],
        scenario: Scenario,
        weather: Weather,
        chance: Chance,
    ) -> None:
        """`curves` holds those of `joint_probes`."""
        joint = next(each for each in bridge.joints if each.id == joint_id)
        probes = joint_probes(bridge, gauge)
        self._sustained = [curves[probe.id] for probe in probes]
        self._weather, self._scenario, self._completed = weather, scenario, bridge.completed
        self._chance = chance.of("joint", joint_id)
        bond, length = self._chance.generator().lognormal(0, _SCATTER, 2)
        self.bond = float(_BOND[joint.type] * bond)
        member = build_member(bridge, gauge.line, gauge.x)
        elastic = ElasticMember(member, bridge.completed + YEAR, ensemble)
        decks = [index for index, part in enumerate(member.parts) if part.role == "deck"]
        self.compliance = float(_RELIEVED_LENGTH * length / elastic.moduli[decks].max())  # m/Pa
        warmed = elastic.under_temperature(weather.shapes)
        self._per_shape = np.array([warmed.stress("deck", p.height)[:, 0] for p in probes])
        x = np.linspace(0, bridge.length, 20 * len(bridge.spans) + 1)
        loaded, offsets = elastic.under_point_loads(x), FATIGUE_TRUCK.offsets
        axles = np.linspace(0, bridge.length + offsets[-1], 200)[:, None] - offsets
        loads = _HEAVIEST_TRUCK * np.array(FATIGUE_TRUCK.loads)
        self._crossing = np.array(
            [
                np.interp(axles, x, loaded.stress("deck", p.height)[:, 0], 0, 0) @ loads
                for p in probes
            ]
        )
        failed, opening = scenario.joint_opening or (None, 0.0)
        self._failed_opening = opening if failed == joint_id else None
        self._debonded = scenario.at if joint_id in (failed, scenario.cracked_joint) else np.inf
        self._cracked, self._years_searched = np.inf, 0

    def thermal_stress(self, weather: Conditions) -> Floats:
        """Return the stress of temperature at the gauge, the soffit and the top, as (3, times)."""
        return np.asarray(self._per_shape @ (weather.amplitudes - _MILD).T)

    def sustained_stress(self, times: Floats) -> Floats:
        """Return the sustained stress at the gauge, the soffit and the top, as (3, times)."""
        return np.nan_to_num([curve.at(times)[0] for curve in self._sustained])

    def cracked_by(self, until: float) -> float:
        """Return when the joint lost its bond, or infinity if it still has it at `until`.

        Whole years are searched in order, so the answer does not depend on what was asked before.
        """
        while np.isinf(self._cracked) and self._completed + self._years_searched * YEAR <= until:
            start = self._completed + self._years_searched * YEAR
            self._cracked = self._first_overload(np.arange(start, start + YEAR, _LOOK_EVERY))
            self._years_searched += 1
        cracked = min(self._cracked, self._debonded)
        return cracked if cracked <= until else np.inf

    def _first_overload(self, times: Floats) -> float:
        """The heaviest truck is taken to cross in every two hours."""
        weights = np.where(times >= self._scenario.at, self._scenario.truck_weight, 1.0)
        stress = self.sustained_stress(times) + np.outer(self._crossing.max(axis=1), weights)
        greatest_thermal = np.abs(self._per_shape) @ _GREATEST_AMPLITUDES
        possible = (stress + greatest_thermal[:, None] > self.bond).any(axis=0)
        if not possible.any():
            return np.inf
        times = times[possible]
        stress = stress[:, possible] + self.thermal_stress(self._weather.at(times))
        return float(times[(stress > self.bond).any(axis=0)].min(initial=np.inf))

    def width(self, weather: Conditions) -> Floats:
        """Return the gap at the gauge in m: the stretch that the relieved deck no longer has."""
        times = weather.times
        cracked = self.cracked_by(times.max(initial=-np.inf))
        if np.isinf(cracked):
            return np.zeros(len(times))
        sustained = self.sustained_stress(times)[0]
        if self._failed_opening is not None:
            failed = times >= self._scenario.at
            sustained = np.where(failed, self._failed_opening / self.compliance, sustained)
        stress = sustained + self.thermal_stress(weather)[0] + self._truck_stress(times)
        return np.where(times >= cracked, self.compliance * np.maximum(stress, 0), 0.0)

    def _truck_stress(self, times: Floats) -> Floats:
        """A few readings catch a truck of any weight, anywhere on its way across."""
        way = self._chance.of("trucks").uniform(times) / _READINGS_WITH_A_TRUCK
        weight = 0.2 + 0.8 * self._chance.of("weights").uniform(times)
        weight *= np.where(times >= self._scenario.at, self._scenario.truck_weight, 1.0)
        crossing = self._crossing[0]
        return np.asarray(weight * np.interp(way, np.linspace(0, 1, len(crossing)), crossing, 0, 0))
