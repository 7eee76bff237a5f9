"""A gauge's ranges carried along its girder line: to the governing section and to the joints."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.deck import Joint
from twin.checks.result import RANK, Basis, CheckResult
from twin.checks.strand_range import (
    judge_range,
    no_figure,
    range_limit,
    range_status,
    why_no_range,
)
from twin.errors import SpanwatchError
from twin.fatigue.gauges import GaugeTraffic
from twin.fatigue.steel_ranges import SteelRanges
from twin.fatigue.transfer import GaugedLine, Interval
from twin.line.girder_line import LowestSteel
from twin.times import local_date
from twin.units import MPA, NANOSECONDS

GOVERNING = "governing-strand-stress-range"
AT_JOINT = "tendon-stress-range"
# Of two gauges that speak for one place, one that shows it sound outranks one that shows nothing.
_PRECEDENCE = {"unknown": 0, "ok": 1, "warning": 2, "critical": 3}


def most_telling(results: Iterable[CheckResult]) -> CheckResult:
    return max(results, key=lambda result: (_PRECEDENCE[result.status], result.value or 0.0))


def basis_of(line: GaugedLine) -> Basis:
    return "model" if line.ensemble is None else "calibrated"


class Cracking(NamedTuple):
    """A crack that is only suspected sets the limit and the high bound, but not the estimate."""

    since: float
    found: bool

    def ranges(
        self, ranges: SteelRanges, station: int, steel: LowestSteel, strains: Floats
    ) -> Floats:
        figures = ranges.cracked(station, steel, strains)
        if not self.found:
            figures[:2] = ranges.uncracked(station, steel.height, steel.modulus, strains)[:2]
        return figures


def cracking(ranges: SteelRanges, evidence: GaugeTraffic) -> dict[int, Cracking]:
    """By station. One is suspected for good once a load has passed the modulus of rupture."""
    line, lifetime = ranges.line, evidence.lifetime
    cracks = {}
    for station in range(len(line.x)):
        if lifetime and (at := lifetime.first_above(ranges.cracking_strain(station))):
            cracks[station] = Cracking(at / NANOSECONDS, found=False)
    for crack in sorted(line.cracks, key=lambda crack: -crack.found):
        cracks[line.station(crack.x)] = Cracking(crack.found, found=True)
    return cracks


def governing_check(ranges: SteelRanges, evidence: GaugeTraffic) -> CheckResult:
    """At the section of the line that is nearest its limit."""
    line, bridge, strain = ranges.line, ranges.line.bridge, np.array([evidence.greatest])
    cracks = cracking(ranges, evidence)
    sections = []
    for station, steel in enumerate(line.lowest_steel):
        if steel is None:
            continue
        cracked = station in cracks
        if cracked:
            figures = cracks[station].ranges(ranges, station, steel, strain)
        else:
            figures = ranges.uncracked(station, steel.height, steel.modulus, strain)
        stress, limit = Interval(*figures[:, 0].tolist()), range_limit(bridge, steel, cracked)
        rank = RANK[range_status(stress, limit, cracked)]
        sections.append((rank, stress.value / limit, station, stress, limit))
    *_, station, stress, limit = max(sections)
    show = bridge.display["steel_stress"]
    state = "uncracked"
    if crack := cracks.get(station):
        date = local_date(crack.since, bridge.zone)
        state = (
            f"found cracked on {date}" if crack.found else f"a load on {date} may have cracked it"
        )
    reason = (
        f"Carried from {evidence.gauge.id} to x = {bridge.display['position'](line.x[station])} "
        f"({state}), the greatest range is {show(stress.value)} in the lowest strand, against "
        f"{show(limit)}."
    )
    if crack and not crack.found:
        reason += f" At a crack it would be up to {show(stress.high)}."
    return judge_range(
        GOVERNING, line.name, basis_of(line), evidence, stress, limit, station in cracks, reason
    )


def joints_with_tendons(bridge: Bridge, instant: float) -> list[Joint]:
    """Return the joints that are crossed by a tendon that is stressed by `instant`."""
    tendons = bridge.deck.tendons if bridge.deck else ()
    extents = [tendon.extent(bridge.length) for tendon in tendons if tendon.is_stressed(instant)]
    return [j for j in bridge.joints if any(start <= j.x <= end for start, end in extents)]


def joint_checks(ranges: SteelRanges, evidence: GaugeTraffic) -> Iterator[CheckResult]:
    line, bridge = ranges.line, ranges.line.bridge
    limit, show = bridge.limits.strand_stress_range, bridge.display["steel_stress"]
    tendons = [tendon.id for tendon in bridge.deck.tendons] if bridge.deck else []
    layers = [s for s in line.member.steel if s.kind == "tendon" and s.name in tendons]
    for joint in joints_with_tendons(bridge, line.instant):
        station = line.station(joint.x)
        here = line.in_mesh(station)
        crossing = [
            layer for layer in layers if layer.area[here] > 0 and layer.is_in_place(line.event)
        ]
        try:
            figures = [ranges.at_joint(station, s, evidence.greatest or 0.0) for s in crossing]
        except SpanwatchError as error:
            yield no_figure(
                AT_JOINT, joint.id, limit / MPA, f"At {joint.id} {error}", basis_of(line)
            )
            continue
        stress = Interval(*np.max(figures, axis=0).tolist())
        reason = (
            f"Carried from {evidence.gauge.id}, the greatest range in the deck's tendons at "
            f"{joint.id} is {show(stress.value)}, against {show(limit)}."
        )
        yield judge_range(
            AT_JOINT, joint.id, basis_of(line), evidence, stress, limit, False, reason
        )


def why_not_carried(bridge: Bridge, line: str, gauges: Sequence[GaugeTraffic]) -> str:
    if not gauges:
        return f"{line} has a crack but no strain gauge to tell what traffic does to it"
    if silent := [evidence for evidence in gauges if evidence.greatest is None]:
        return why_no_range(bridge, silent[0])
    return (
        f"No gauge of {line} is far enough from the neutral axis and the bearings to speak for it"
    )
