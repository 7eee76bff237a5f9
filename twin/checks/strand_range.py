"""The greatest range of stress under traffic in the lowest strand, at each gauge's section."""

from collections.abc import Sequence
from dataclasses import replace

from twin.bridge import Bridge
from twin.checks.result import Basis, CheckResult, Status
from twin.codes.aci_215_1994 import aci_215_limit
from twin.fatigue.gauges import GaugeTraffic, at_section
from twin.fatigue.steel_ranges import SteelRanges
from twin.fatigue.transfer import GaugedLine, Interval
from twin.line.girder_line import LowestSteel
from twin.units import DAY, KSI, MICROSTRAIN, MPA, NANOSECONDS

CHECK = "strand-stress-range"
GAUGE_ADVICE = "Check the gauge, and that its logger records trucks at 50 Hz or more."
_ADVICE = (
    "Look for overweight vehicles at the time given, and for flexural cracks in the soffit; add "
    "any to the bridge file's [[cracks]]. Check the gauge against a truck of known weight."
)
# Strand in cracked test girders broke at this range after 3 million cycles (Rabbat et al. 1979).
_CRACKED_CAUTION_RANGE = 9 * KSI
_SETTLED_BELOW = 0.95
_NEARLY_OPEN = 0.8  # of the strain at which a crack opens


def has_prestressed_girders(bridge: Bridge, instant: float) -> bool:
    """Return whether they have strands, or a tendon that is stressed by `instant`."""
    girder = bridge.girder
    stressed = any(tendon.is_stressed(instant) for tendon in girder.tendons)
    return stressed or any(table.strands for table in (girder, *girder.variants))


def range_limit(bridge: Bridge, steel: LowestSteel, cracked: bool) -> float:
    """Unless the file says so, cracking never raises the limit."""
    limits = bridge.limits
    if not cracked:
        return limits.strand_stress_range
    code = aci_215_limit(steel.strength, has_cracked=True)
    return limits.cracked_strand_stress_range or min(code, limits.strand_stress_range)


def no_figure(
    check: str,
    location: str,
    limit: float | None,
    reason: str,
    basis: Basis = "measured",
    unit: str = "MPa",
    advice: str = GAUGE_ADVICE,
) -> CheckResult:
    return CheckResult(
        check, location, "unknown", None, None, None, limit, unit, basis, f"{reason}.", advice
    )


def range_status(stress: Interval, limit: float, cracked: bool) -> Status:
    if stress.value > limit:
        return "critical"
    return "warning" if _over_warning(stress, limit, cracked) > 1 else "ok"


def _over_warning(stress: Interval, limit: float, cracked: bool) -> float:
    return max(stress.high / limit, cracked * stress.value / _CRACKED_CAUTION_RANGE)


def judge_range(
    check: str,
    location: str,
    basis: Basis,
    evidence: GaugeTraffic,
    stress: Interval,
    limit: float,
    cracked: bool,
    reason: str,
) -> CheckResult:
    """A range past its limit stands while in the window, whatever the gauge has done since."""
    status, since = range_status(stress, limit, cracked), None
    advice = "" if status == "ok" else _ADVICE
    over = stress.value / limit if status == "critical" else _over_warning(stress, limit, cracked)
    if status != "ok" and (window := evidence.window):
        first = window.first_above(window.greatest / over)
        since = None if first is None else first / NANOSECONDS
    if status == "warning" and stress.high <= limit:
        reason += " Strand in cracked test girders has broken at such a range."
    value, low, high = (figure / MPA for figure in stress)
    settled = status == "critical" or over < _SETTLED_BELOW
    result = CheckResult(
        check, location, status, value, low, high, limit / MPA, "MPa", basis, reason, advice
    )
    return doubted(replace(result, since=since, settled=settled), evidence)


def doubted(result: CheckResult, evidence: GaugeTraffic) -> CheckResult:
    """Return the result with any doubt about its gauge, which turns `ok` to `unknown`."""
    if not evidence.doubt:
        return result
    result = replace(result, reason=f"{result.reason} But {evidence.doubt}.")
    if result.status == "ok":
        return replace(result, status="unknown", advice=GAUGE_ADVICE)
    return result


def why_no_range(bridge: Bridge, evidence: GaugeTraffic) -> str:
    days = bridge.monitoring.fatigue_window / DAY
    return evidence.doubt or f"{evidence.gauge.id} has shown no traffic in {days:g} days"


def gauge_range_checks(line: GaugedLine, gauges: Sequence[GaugeTraffic]) -> list[CheckResult]:
    """For gauges of one line. One is left out where another of its section is far better."""
    results = []
    for evidence in gauges:
        gauge = evidence.gauge
        if (steel := line.lowest_steel[line.station(gauge.x)]) is None:
            continue
        if line.serves(gauge):
            results.append(_at_gauge(line, evidence, steel))
        elif not any(map(line.sees_bending, at_section(line.bridge, gauge))):
            reason = f"{gauge.id} is too near the neutral axis to tell the strain of the strand"
            limit = line.bridge.limits.strand_stress_range / MPA
            advice = "Add a gauge on the soffit."
            results.append(no_figure(CHECK, gauge.id, limit, reason, advice=advice))
    return results


def with_crack_doubt(line: GaugedLine, evidence: GaugeTraffic) -> GaugeTraffic:
    """The concrete beside an open crack sheds its strain, so a gauge there reads too little."""
    gauge = evidence.gauge
    if evidence.doubt or evidence.greatest is None or not line.is_cracked(gauge.x):
        return evidence
    if not line.speaks_for_line(gauge):  # near a bearing, where traffic opens no flexural crack
        return evidence
    if evidence.greatest < _NEARLY_OPEN * SteelRanges(line, gauge).opening_strain(
        line.station(gauge.x)
    ):
        return evidence
    return replace(evidence, doubt=f"trucks may open the crack beside {gauge.id}, so it reads low")


def _at_gauge(line: GaugedLine, evidence: GaugeTraffic, steel: LowestSteel) -> CheckResult:
    bridge, gauge, strain = line.bridge, evidence.gauge, evidence.greatest
    cracked = line.is_cracked(gauge.x)
    limit = range_limit(bridge, steel, cracked)
    if strain is None:
        return no_figure(CHECK, gauge.id, limit / MPA, why_no_range(bridge, evidence))
    stress = Interval(*(strain * each for each in line.stress_per_strain(gauge, steel)))
    show = bridge.display["steel_stress"]
    reason = (
        f"The greatest range at {gauge.id} in {bridge.monitoring.fatigue_window / DAY:g} days, "
        f"{strain / MICROSTRAIN:,.0f} microstrain, is {show(stress.value)} in the lowest strand, "
        f"against {show(limit)}{' for a cracked section' if cracked else ''}."
    )
    return judge_range(CHECK, gauge.id, "measured", evidence, stress, limit, cracked, reason)
