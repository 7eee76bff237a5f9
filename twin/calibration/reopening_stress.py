"""The stress that measured temperatures cause in the deck at a joint's gauge, hour by hour."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import convolve1d

from twin.analysis.assembly import build_member
from twin.analysis.elastic import ElasticMember
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.sensors import SectionThermometer
from twin.calibration.probes import Probe, role_of
from twin.health.evidence import Evidence
from twin.normal.weather import across_short_gaps
from twin.sensing.statistics import mean

# The depth in which the daily wave falls by e: √(2κ/ω), for an assumed diffusivity κ of 1 mm²/s.
_DAILY_DEPTH = 0.166  # m
_ONE_DAY = np.array([0.5, *[1.0] * 23, 0.5]) / 24
_WARMED_DEPTH = 1.2  # m, of Priestley's (1978) fifth-order curve
_LEAST_RISE = 0.15  # m, between the thermometers that give its size


@dataclass(frozen=True)
class ThermalStress:
    """Series are hourly, and NaN where a thermometer gave nothing."""

    stress: Floats  # Pa, tension positive; 0 when the whole section is at its mean temperature
    temperatures: Floats  # (thermometers, hours) in °C, from the bottom up
    modulus: float  # Pa, of the deck
    per_degree: float  # Pa, for 1 °C in the deck if it were wholly restrained
    unmeasured: float  # m, from the gauge's height to the deck's nearest thermometer


def thermal_stress(bridge: Bridge, evidence: Evidence, at: Probe) -> ThermalStress | None:
    """Return the stress at a probe, or None if no section has thermometers in deck and girder.

    The profile passes through every thermometer. Its daily wave in the deck is that of conduction
    into a half-space, exp(-(1 + i)·depth/δ), and each day's mean bends as Priestley's curve,
    (1 - depth/1.2 m)^5. The rest is straight between the thermometers.
    """
    section = _nearest_section(bridge, evidence, at)
    if not section:
        return None
    heights = np.unique([each.height for each in section])
    by_height = ([evidence.hourly[s.id] for s in section if s.height == h] for h in heights)
    temperatures = np.array([across_short_gaps(mean(np.array(each), axis=0)) for each in by_height])
    in_steel = (heights <= bridge.girder_depth) & (bridge.girder.material == "steel")

    def curve(levels: Floats) -> Floats:
        return np.asarray(np.maximum(1 - (bridge.depth - levels) / _WARMED_DEPTH, 0) ** 5)

    def shapes(wanted: Floats) -> Floats:
        """One for each thermometer, then the wave's two phases and the curve, less those."""
        straight = _straight_shapes(heights, in_steel, wanted, bridge.girder_depth)
        waves = [
            np.exp(-(1 - 1j) * (heights[-1] - levels) / _DAILY_DEPTH)
            for levels in (wanted, heights)
        ]
        wave = waves[0] - waves[1] @ straight
        bends = np.array([wave.real, wave.imag, curve(wanted) - curve(heights) @ straight])
        if in_steel.any():
            bends = np.where(wanted > bridge.girder_depth, bends, 0)
        return np.vstack([straight, bends])

    member = build_member(bridge, at.line, at.x)
    elastic = ElasticMember(member, max(evidence.record.end, bridge.completed))
    per_shape = elastic.under_temperature(shapes).stress("deck", at.height)[:, 0]
    top = temperatures[-1]
    means = convolve1d(temperatures, _ONE_DAY, mode="constant", cval=np.nan)
    daily, warmth = top - means[-1], np.zeros(len(top))
    if len(lower := np.flatnonzero(~in_steel & (heights < heights[-1] - _LEAST_RISE))):
        warmth = (means[-1] - means[lower[-1]]) / np.ptp(curve(heights[[lower[-1], -1]]))
    padded = np.pad(daily, 6, constant_values=np.nan)
    delayed = (padded[:-12] - padded[12:]) / 2  # by a quarter of a day
    amplitudes = np.vstack([temperatures - mean(top), daily, delayed, warmth])
    deck = max(
        (i for i, part in enumerate(member.parts) if part.role == "deck"),
        key=lambda index: elastic.moduli[index],
    )
    modulus = float(elastic.moduli[deck])
    return ThermalStress(
        stress=per_shape @ amplitudes,
        temperatures=temperatures,
        modulus=modulus,
        per_degree=modulus * member.parts[deck].material.thermal_expansion,
        unmeasured=float(np.abs(heights[heights > bridge.girder_depth] - at.height).min()),
    )


def _nearest_section(bridge: Bridge, evidence: Evidence, at: Probe) -> list[SectionThermometer]:
    """Of the thermometers that read for most of the hours that the probe's own gauge did."""
    read = np.isfinite(evidence.hourly[at.id])
    sections: dict[tuple[str, float], list[SectionThermometer]] = {}
    for each in bridge.sensors_of(SectionThermometer):
        if 2 * np.isfinite(evidence.hourly[each.id][read]).sum() > read.sum():
            sections.setdefault((each.line, each.x), []).append(each)

    def merit(place: tuple[str, float]) -> tuple[float, bool, float]:
        """A thermometer near the gauge's height matters more than one near its joint."""
        nearest = min(abs(each.height - at.height) for each in sections[place])
        return round(nearest, 2), place[0] != at.line, abs(place[1] - at.x)

    whole = [
        place
        for place, found in sections.items()
        if {"deck", "girder"} <= {role_of(bridge, each) for each in found}
    ]
    return sections[min(whole, key=merit)] if whole else []


def _straight_shapes(heights: Floats, in_steel: np.ndarray, wanted: Floats, top: float) -> Floats:
    """(thermometers, wanted). Steel, which ends at `top`, has only its own thermometers."""
    units, concrete = np.eye(len(heights)), heights[~in_steel]
    shapes = np.array([np.interp(wanted, concrete, unit[~in_steel]) for unit in units])
    if in_steel.any():
        steel = [np.interp(wanted, heights[in_steel], unit[in_steel]) for unit in units]
        shapes = np.where(wanted <= top, steel, shapes)
    return shapes
