"""Every check of steel under traffic, for one bridge."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from twin.bridge import Bridge
from twin.bridge.cracks import Crack
from twin.checks import strand_range_carried as carried
from twin.checks.result import CheckResult
from twin.checks.strand_range import (
    CHECK,
    gauge_range_checks,
    has_prestressed_girders,
    no_figure,
    why_no_range,
    with_crack_doubt,
)
from twin.checks.strand_range_damage import damage_checks, damage_unknown
from twin.fatigue.gauges import GaugeTraffic
from twin.fatigue.steel_ranges import SteelRanges
from twin.fatigue.transfer import GaugedLine
from twin.units import MPA


def steel_checks(
    bridge: Bridge,
    gauges: Sequence[GaugeTraffic],
    cracks: Sequence[Crack],
    model: Callable[[str], GaugedLine],
) -> list[CheckResult]:
    """`cracks` are those found so far. `model` is asked only for lines that have evidence."""
    limit = bridge.limits.strand_stress_range / MPA
    prestressed, joints = has_prestressed_girders(bridge), carried.joints_with_tendons(bridge)
    found: list[CheckResult] = []
    for name in bridge.girder.lines if gauges else ():
        own = [evidence for evidence in gauges if evidence.gauge.line == name]
        if not own and not any(crack.line == name for crack in cracks):
            continue
        speaking: list[GaugeTraffic] = []
        if any(evidence.lifetime for evidence in own):
            line = model(name)
            own = [with_crack_doubt(line, evidence) for evidence in own]
            found += gauge_range_checks(line, own)
            speaking = [e for e in own if e.greatest is not None and line.speaks_for_line(e.gauge)]
        elif prestressed:
            found += [no_figure(CHECK, e.gauge.id, limit, why_no_range(bridge, e)) for e in own]
        for evidence in speaking if prestressed or joints else ():
            ranges = SteelRanges(line, evidence.gauge)
            if any(line.lowest_steel):
                found += [
                    carried.governing_check(ranges, evidence),
                    *damage_checks(ranges, evidence),
                ]
            found += carried.joint_checks(ranges, evidence)
        if not speaking:
            reason = carried.why_not_carried(bridge, name, own)
            if prestressed:
                found += [no_figure(carried.GOVERNING, name, limit, reason, "model")]
                found += damage_unknown(name, reason) if own else []
            if own:
                found += [no_figure(carried.AT_JOINT, j.id, limit, reason, "model") for j in joints]
    if prestressed and not any(result.check == CHECK for result in found):
        reason = "No strain gauge is on a prestressed girder to record traffic"
        advice = "Add a fast strain gauge on a girder's soffit."
        found.append(no_figure(CHECK, bridge.girder.lines[0], limit, reason, advice=advice))
    by_place = defaultdict(list)
    for result in found:
        by_place[result.check, result.location].append(result)
    return [carried.most_telling(results) for results in by_place.values()]
