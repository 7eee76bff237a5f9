"""Stress ranges in a girder's steel at a crack, and in deck tendons at a joint that can open.

Every cycle is taken to start from the sustained state. Arrays have the axes (3, ranges): the
estimate, then the low and high bounds of its 90% interval.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from twin.analysis.member import Steel
from twin.arrays import Floats
from twin.bridge.sensors import SectionStrainGauge
from twin.fatigue.transfer import GaugedLine
from twin.line.girder_line import LowestSteel
from twin.sections.elastic import Section, SteelLayer
from twin.sections.layered import LayeredSection

_GRID = 24  # moments at which a cracked section is solved


@dataclass(frozen=True)
class SteelRanges:
    """Of one girder line, by the evidence of one gauge."""

    line: GaugedLine
    gauge: SectionStrainGauge

    def uncracked(self, station: int, height: float, modulus: float, strains: Floats) -> Floats:
        hogging, sagging = self.line.moments(self.gauge, station)
        per_moment = modulus * abs(self.line.strain_per_moment(station, height))
        return np.outer((sagging - hogging) * per_moment, strains)

    def opening_strain(self, station: int) -> float:
        """The range at the gauge that brings the soffit at `station` to zero stress."""
        return self._strain_at_stress(station, 0.0)

    def cracking_strain(self, station: int) -> float:
        """The range at the gauge that brings it to the modulus of rupture."""
        return self._strain_at_stress(station, self.line.rupture[station])

    def cracked(self, station: int, steel: LowestSteel, strains: Floats) -> Floats:
        """Return the range (Pa) at a crack for each range of strain at the gauge.

        A cycle that leaves the crack shut gives the uncracked range. One that opens it lies between
        the partially cracked and the cracked range of Wyffels et al. (2000), and the estimate is
        their mean. With no bonded steel to bridge the crack, it is the steel's strength.
        """
        line = self.line
        intact = self.uncracked(station, steel.height, steel.modulus, strains)
        least, greatest = (np.outer(end, strains) for end in line.moments(self.gauge, station))
        shut = line.decompression(station)
        if not (opened := greatest > shut).any():
            return intact
        opening = np.linspace(shut, greatest.max(), _GRID)
        grid = np.unique([least.min(), 0.0, *opening])
        change = line.steel_stress_change(station, steel, grid)
        partially_cracked, cracked = (
            np.interp(greatest, grid, stress) - np.interp(least, grid, stress)
            for stress in (change.partially_cracked, change.cracked)
        )
        lower, upper = np.fmin(partially_cracked, cracked), np.fmax(partially_cracked, cracked)
        estimate, low, high = (lower[0] + upper[0]) / 2, lower[1], upper[2]
        ranges = np.nan_to_num([estimate, low, high], nan=steel.strength)
        return np.where(opened, np.maximum(ranges, intact), intact)

    def at_joint(self, station: int, tendon: Steel, strain: float) -> Floats:
        """(3,). A joint takes no tension and no bars cross it, so hogging can open it."""
        line = self.line
        if tendon.bonds.time > line.instant:
            least, greatest = line.unbonded_strain(self.gauge, tendon)
            return tendon.modulus * (greatest - least) * strain
        height = float(tendon.height[line.in_mesh(station)])
        ranges = self.uncracked(station, height, tendon.modulus, np.array([strain]))[:, 0]
        hogging, top = line.moments(self.gauge, station).least * strain, line.deck_top
        if (top.sustained[station] + top.per_moment[station] * hogging).max() <= 0:
            return ranges
        joint = LayeredSection(_joint_section(line.section(station)))
        opened = joint.strain_change([0, *hogging]).at(height)
        intact = hogging * line.strain_per_moment(station, height)
        return np.asarray(ranges + tendon.modulus * np.maximum(opened[1:] - opened[0] - intact, 0))

    def _strain_at_stress(self, station: int, stress: float) -> float:
        soffit, moment = self.line.soffit, self.line.moments(self.gauge, station).greatest[0]
        margin = max(stress - soffit.sustained[station], 0.0)
        return float(margin / (moment * soffit.per_moment[station])) if moment > 0 else inf


def _joint_section(section: Section) -> Section:
    """The girder stays elastic, so it enters as layers that take tension."""
    girder, *slab = section.concrete
    heights, areas = girder.fibres()
    fibres = zip(heights.tolist(), areas.tolist(), girder.stress_at(heights).tolist(), strict=True)
    layers = [SteelLayer(y, area, girder.modulus, stress) for y, area, stress in fibres]
    # Of the deck's steel only tendons cross, and they are the layers with a yield strength.
    layers += [s for s in section.steel if s.height <= girder.outline.top or s.yield_strength < inf]
    return Section(tuple(slab), tuple(layers))
