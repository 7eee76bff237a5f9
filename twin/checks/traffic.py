"""Every check that rests on counted cycles, for one bridge."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache

from twin.analysis.factors import Ensemble
from twin.bridge import Bridge
from twin.bridge.cracks import Crack
from twin.checks import strand_range_carried as carried
from twin.checks.neutral_axis import neutral_axis_check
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
from twin.fatigue.gauges import GaugeTraffic, gauge_below, health_of
from twin.fatigue.history import CountHistory
from twin.fatigue.steel_ranges import SteelRanges
from twin.fatigue.transfer import GaugedLine, LineFigures
from twin.line.girder_line import known_cracks
from twin.units import DAY_NS, MPA

_AXIS_SEARCH_NS = 14 * DAY_NS  # in which vehicles are sought to place the neutral axis


def traffic_checks(
    bridge: Bridge,
    histories: Sequence[CountHistory],
    as_of: float,
    ensemble: Ensemble | None = None,
    cracks: Sequence[Crack] = (),
    analysed: tuple[float, LineFigures] | None = None,
) -> list[CheckResult]:
    """Return the checks of steel and of the neutral axis. `GaugedLine` has the arguments."""
    model = cache(lambda line: GaugedLine(bridge, line, as_of, ensemble, cracks, analysed))
    traffic = {history.gauge.id: history.traffic for history in histories}
    known = known_cracks(bridge, as_of, cracks)
    results = _steel_checks(bridge, list(traffic.values()), as_of, known, model)
    for history in histories:
        if below := gauge_below(bridge, history.gauge):
            results += _axis_checks(history, traffic[below.id], model)
    return results


def _axis_checks(
    history: CountHistory, lower: GaugeTraffic, model: Callable[[str], GaugedLine]
) -> Iterator[CheckResult]:
    """The check applies once the gauge of `history` and the one below have given fast readings."""
    upper = history.traffic
    if upper.lifetime is None or lower.lifetime is None:
        return
    # The upper gauge may sit on the axis and rightly show no traffic; it must only be working.
    working = health_of(upper.lifetime).health in ("ok", "spiking")
    doubt = upper.doubt if history.waiting else lower.doubt or ("" if working else upper.doubt)
    began = max(upper.lifetime.first, lower.lifetime.first) // DAY_NS * DAY_NS
    early = history.covering(began, min(began + _AXIS_SEARCH_NS, history.end), by_day=True)
    recent = history.days(history.end - _AXIS_SEARCH_NS)
    line = model(upper.gauge.line)
    modelled = line.neutral_axis(line.station(upper.gauge.x))
    yield neutral_axis_check(
        line.bridge, lower.gauge, upper.gauge, modelled, early, recent, history.as_of, doubt
    )


def _steel_checks(
    bridge: Bridge,
    gauges: Sequence[GaugeTraffic],
    as_of: float,
    cracks: Sequence[Crack],
    model: Callable[[str], GaugedLine],
) -> list[CheckResult]:
    """`cracks` are those found so far. `model` is asked only for lines that have evidence."""
    limit = bridge.limits.strand_stress_range / MPA
    prestressed = has_prestressed_girders(bridge, as_of)
    joints = carried.joints_with_tendons(bridge, as_of)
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
