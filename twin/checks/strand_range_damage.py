"""Miner's sum for the lowest strand of a girder line, and the life that is left."""

from dataclasses import replace

import numpy as np

from twin.bridge import Bridge
from twin.checks.result import CheckResult, Status
from twin.checks.strand_range import doubted, no_figure
from twin.checks.strand_range_carried import basis_of, cracking
from twin.codes.en_1992_2004 import POST_TENSIONED, PRETENSIONED
from twin.fatigue.gauges import GaugeTraffic
from twin.fatigue.steel_ranges import SteelRanges
from twin.units import DAY, NANOSECONDS, YEAR

DAMAGE, LIFE = "fatigue-damage", "fatigue-life"
_SHORTEST_RECORD = DAY
_LONGEST_LIFE = 1000 * YEAR  # beyond this the figure means nothing
_ADVICE = (
    "Have the strand's fatigue assessed, and inspect the soffit there for cracks and rust stains. "
    "Keeping the heaviest vehicles off does the most."
)


def damage_unknown(line: str, reason: str) -> list[CheckResult]:
    return [
        no_figure(DAMAGE, line, 1.0, reason, "model", ""),
        no_figure(LIFE, line, None, reason, "model", "years"),
    ]


def _first_traffic(bridge: Bridge) -> float:
    """The strands' cycles count from here. No repair starts them again, not even a new deck."""
    opened = bridge.completed if bridge.opened is None else bridge.opened
    return min([opened, *(deck.composite for deck in bridge.former_deck)])


def damage_checks(ranges: SteelRanges, evidence: GaugeTraffic) -> list[CheckResult]:
    """Unmonitored time, past and future, is taken to carry the traffic of the monitored days."""
    line, bridge, lifetime = ranges.line, ranges.line.bridge, evidence.lifetime
    monitored = lifetime.traffic.monitored / NANOSECONDS if lifetime and lifetime.traffic else 0.0
    if lifetime is None or monitored < _SHORTEST_RECORD:
        reason = f"{evidence.gauge.id} has shown less than a day of traffic, too little to project"
        return damage_unknown(line.name, reason)
    histogram = lifetime.histogram
    strains, per_second = histogram.ranges, histogram.cycles / monitored
    cracks = cracking(ranges, evidence)
    age = max(line.as_of - _first_traffic(bridge), monitored)
    sections = {}
    for station, steel in enumerate(line.lowest_steel):
        if steel is None:
            continue
        curve = PRETENSIONED if steel.kind == "strands" else POST_TENSIONED
        stresses = ranges.uncracked(station, steel.height, steel.modulus, strains)
        rate = np.array([curve.damage(row, per_second) for row in stresses])
        damage = rate * age
        if station in cracks:
            stresses = cracks[station].ranges(ranges, station, steel, strains)
            cracked_rate = np.array([curve.damage(row, per_second) for row in stresses])
            damage += (cracked_rate - rate) * min(line.as_of - cracks[station].since, age)
            rate = cracked_rate
        life = np.maximum(1 - damage, 0) / np.maximum(rate, 1e-100)
        sections[station] = (damage, life, curve)

    position = bridge.display["position"]
    worst = max(sections, key=lambda station: sections[station][0][0])
    damage, _, curve = sections[worst]
    basis = (
        f"from {monitored / DAY:,.0f} days of traffic at {evidence.gauge.id} taken to stand for "
        f"all others, on the EN 1992-1-1 curve for {curve.name}"
    )
    status: Status = "critical" if damage[0] >= 1 else "warning" if damage[2] >= 1 else "ok"
    reason = f"Miner's sum at x = {position(line.x[worst])} is {damage[0]:.2g} so far, {basis}."
    results = [_result(DAMAGE, ranges, evidence, status, damage.tolist(), 1.0, "", reason)]

    shortest = min(sections, key=lambda station: sections[station][1][0])
    value, high, low = (np.minimum(sections[shortest][1], _LONGEST_LIFE) / YEAR).tolist()
    needed = max(bridge.end_of_life - line.as_of, 0.0) / YEAR
    years = f"{'over ' if value * YEAR >= _LONGEST_LIFE else ''}{value:,.0f} years"
    reason = (
        f"The strand at x = {position(line.x[shortest])} has {years} of fatigue life left, for "
        f"{needed:,.0f} of service, {basis}."
    )
    status = "warning" if low < needed else "ok"
    figures = [value, low, high]
    return [*results, _result(LIFE, ranges, evidence, status, figures, needed, "years", reason)]


def _result(
    check: str,
    ranges: SteelRanges,
    evidence: GaugeTraffic,
    status: Status,
    figures: list[float],
    limit: float,
    unit: str,
    reason: str,
) -> CheckResult:
    value, low, high = figures
    advice = "" if status == "ok" else _ADVICE
    clear = high < 0.95 * limit if check == DAMAGE else low > 1.05 * limit
    line, basis = ranges.line.name, basis_of(ranges.line)
    result = CheckResult(check, line, status, value, low, high, limit, unit, basis, reason, advice)
    result = doubted(result, evidence)
    return replace(result, settled=clear or result.status != "ok")
