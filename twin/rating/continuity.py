"""Whether the piers of a line made continuous act as the analysis takes them to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from twin.rating.demand import Placing
from twin.rating.line import RatedLine
from twin.rating.station import Station
from twin.sections.elastic import Section
from twin.traffic.influence import LEAST_MOMENT


@dataclass(frozen=True)
class Pier:
    """One line at one continuous pier. Stresses are in Pa, and tension is positive."""

    line: str
    number: int
    station: Station
    diaphragm_stress: float  # at its bottom, under what came after continuity and half of HL-93
    top_stress: float  # under permanent loads and HL-93

    @property
    def fully_effective(self) -> bool:
        """AASHTO LRFD (2020) 5.12.3.3.5."""
        return self.station.settings.restraint == "90-day" or self.diaphragm_stress <= 0


def piers_of(line: RatedLine, design: Sequence[Placing]) -> Iterator[Pier]:
    """Return each continuous pier of a line, from the placings of HL-93."""
    for number in line.continuous_piers:
        station = line.nearest(line.bridge.supports[number])
        live = min(p.moment for p in design if p.station is station and p.extreme == LEAST_MOMENT)
        bottom = (station.moment.total + live / 2) / station.soffit.section_modulus
        top = station.top.stress - live / station.top.section_modulus
        yield Pier(line.name, number, station, bottom + _post_tensioning(line, station), top)


def _post_tensioning(line: RatedLine, station: Station) -> float:
    """The primary stress (Pa) at the soffit from tendons that were stressed across the pier."""
    member, index, stress = line.member, line.station(station.x), 0.0
    here, whole = line.in_mesh(index), line.uncracked_section(index)
    for layer, in_steel in zip(member.steel, line.steel_stress, strict=True):
        # Panels that are stressed before they act with the girders do not press on the diaphragm.
        attached = max(member.continuity, member.parts[layer.host].composite)
        area = (layer.area * layer.remaining(line.event))[here]
        # Nor is anything counted for restressing them, which is on the safe side.
        first = min(each.joins for each in member.steel if each.name == layer.name)
        if layer.kind == "tendon" and attached < first <= line.event and area > 0:
            acting = [member.parts[part].composite < first for part in line.outlines(index)]
            parts = tuple(part for part, acts in zip(whole.concrete, acting, strict=True) if acts)
            section, force = Section(parts or whole.concrete).gross(), area * in_steel[index]
            moment = force * (layer.height[here] - section.centroid)
            stress += float(section.stress(moment, whole.girder.outline.bottom, -force))
    return stress


def warnings(line: RatedLine, piers: Sequence[Pier]) -> Iterator[str]:
    """Return a sentence for each pier that is not as analysed, on the line where it is worst."""
    show = line.bridge.display["concrete_stress"]
    for number in line.continuous_piers:
        here = [pier for pier in piers if pier.number == number]
        worst = max(here, key=lambda pier: pier.diaphragm_stress)
        if not worst.fully_effective:
            yield (
                f"continuity at pier {number} is not fully effective: under half of HL-93 the "
                f"bottom of the diaphragm on {worst.line} has {show(worst.diaphragm_stress)} of "
                "tension, so Service III is also rated on simple spans"
            )
        if any(pier.station.moment.total > 0 for pier in here):
            yield f"the permanent moment at pier {number} is sagging; its connection is not rated"
        worst = max(here, key=lambda pier: pier.top_stress - pier.station.top.rupture)
        if worst.top_stress > worst.station.top.rupture:
            yield (
                f"the deck over pier {number} is past cracking: {show(worst.top_stress)} on "
                f"{worst.line} under HL-93, where it can carry {show(worst.station.top.rupture)}; "
                "it is analysed as uncracked, which understates the moments in the spans"
            )
