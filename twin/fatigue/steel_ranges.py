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
from twin.cracking.cracking_load import modulus_of_rupture
from twin.cracking.strand_range import uncracked_change
from twin.errors import SpanwatchError
from twin.fatigue.transfer import GaugedLine, LowestSteel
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
        bridge = self.line.bridge
        concrete = bridge.girder_at(self.line.line, self.line.x[station]).concrete
        if concrete is None:
            return inf
        rupture = modulus_of_rupture(bridge.concrete[concrete].strength)
        return self._strain_at_stress(station, rupture)

    def cracked(self, station: int, steel: LowestSteel, strains: Floats) -> Floats:
        """Intact until the soffit decompresses, then between the bounds of Wyffels et al. (2000).

        The low is their layered section, the high their fully cracked one, the estimate the mean.
        """
        line = self.line
        ranges = self.uncracked(station, steel.height, steel.modulus, strains)
        shut = max(-line.soffit.sustained[station] / line.soffit.per_moment[station], 0.0)
        sagging = np.outer(line.moments(self.gauge, station).greatest, strains)
        if not (opened := np.maximum(sagging - shut, 0)).any():
            return ranges
        section, grid = line.section(station), np.linspace(0, opened.max(), _GRID)
        strand = SteelLayer(steel.height, 0.0, steel.modulus)
        bounds = []
        try:
            bounds.append(uncracked_change(grid, section.cracked(), strand))
            strain = LayeredSection(section).strain_change(shut + grid).at(steel.height)
            bounds.append(steel.modulus * (strain - strain[0]))
        except SpanwatchError:  # past its strength, or with no bonded steel to bridge the crack
            bounds = bounds or [np.where(grid > 0, steel.strength, 0.0)]
        intact = steel.modulus * abs(line.strain_per_moment(station, steel.height)) * grid
        lower, upper = np.min(bounds, axis=0), np.max(bounds, axis=0)
        for row, curve in enumerate(((lower + upper) / 2, lower, upper)):
            added = np.maximum(curve - intact, 0)
            ranges[row] += np.interp(opened[row], grid, added)
        return ranges

    def at_joint(self, station: int, tendon: Steel, strain: float) -> Floats:
        """(3,). A joint takes no tension and no bars cross it, so hogging can open it."""
        line = self.line
        if tendon.bonds.time > line.instant:
            least, greatest = line.unbonded_strain(self.gauge, tendon)
            return tendon.modulus * (greatest - least) * strain
        height = float(tendon.height[line.member.mesh.stations][station])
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
