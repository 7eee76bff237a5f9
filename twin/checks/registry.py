"""Every check: its name, its words, its quantity, its advice and the function that finds it."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace

from twin.checks.completion import completion_checks
from twin.checks.movement import movement_checks
from twin.checks.precompression import precompression_checks
from twin.checks.result import RANK, CheckResult
from twin.checks.sensor_limits import limit_checks
from twin.checks.situation import Situation
from twin.checks.tendon_force import tendon_checks
from twin.checks.unexplained import calibration_checks, unexplained_checks
from twin.checks.urgency import CRITICAL_LIMIT, MOVEMENT_PAST_LIMIT, SUDDEN_DROP, Urgency
from twin.units import Shown

Find = Callable[[Situation], Iterable[CheckResult]]


@dataclass(frozen=True)
class Entry:
    """In `critical` and `warning`, {} stands for the places."""

    name: str
    place: str = ""  # what kind of thing its locations are
    critical: str = ""
    warning: str = ""
    method: str = ""
    limit: str = ""
    quantity: Shown | None = None  # how its figures are shown; by default, as they stand
    advice: str = ""  # for a result that is a warning or critical, and gives none of its own
    find: Find | None = None  # checks that are found together name the same function
    urgent: Urgency | None = None  # which new readings ask for a run at once


def _traffic_checks(situation: Situation) -> list[CheckResult]:
    twin = situation.twin
    return situation.archive.traffic_checks(twin.bridge, twin.review) if twin else []


_NO_LIMIT = "None: any change that stands out of the wander is a warning."
_RANGE_LIMIT = "`limits.strand_stress_range`; the default is 10 ksi, as Sullivan (2007) uses."
_DESIGN = (
    "The sustained stress, plus HL-93 and the design temperature gradient on the elastic member, "
    "at the worst fibre."
)
_SERVICE_LIMIT = "AASHTO LRFD (2012) 5.9.4.2; for steel girders, 6.10.4.2.2."

# In the order in which a verdict names them: a cause before its effects.
CHECKS = {
    "tendon-force": Entry(
        "Tendon force",
        "tendon",
        "Force has been lost from {}",
        "Force may have been lost from {}",
        "The load cell's latest reading, against the twin's force scaled to the cell's first "
        "sound readings.",
        "The expected force, less the share `limits.tendon_force_loss`.",
        quantity="force",
        advice="Inspect the tendon and its anchorages, and the joints along it. Record a real loss "
        "under the tendon's `losses`, or a replaced cell under the sensor's `changes`.",
        find=tendon_checks,
        urgent=SUDDEN_DROP,
    ),
    "joint-opening": Entry(
        "Joint opening",
        "joint",
        "The deck has opened at {}",
        "Opening is near its limit at {}",
        "The joint gauge's greatest reading in two days, less its reading when closed.",
        "`limits.joint_opening`.",
        quantity="movement",
        advice="Inspect the joint for cracking and leakage, and the tendons that cross it.",
        find=movement_checks,
        urgent=MOVEMENT_PAST_LIMIT,
    ),
    "joint-precompression": Entry(
        "Joint precompression",
        "joint",
        "Precompression is below its limit at {}",
        "Precompression is near its limit, or forecast to reach it, at {}",
        "Sustained compression at the least compressed face on the worst girder line, without "
        "temperature or traffic, from a step-by-step analysis of creep, shrinkage and relaxation.",
        "The joint's own `limit`, else `limits.joint_precompression` or "
        "`limits.joint_precompression_over_piers`. The defaults follow Issa's levels, as reviewed "
        "by Sullivan (2007).",
        quantity="concrete_stress",
        advice="Inspect the joint for cracking and leakage, and review the deck's post-tensioning.",
        find=precompression_checks,
    ),
    "joint-movement": Entry(
        "Joint movement",
        "joint",
        "Panels are moving against each other at {}",
        "Movement between panels is near its limit at {}",
        "The greatest step between panels that the gauge read in two days.",
        "`limits.joint_movement`.",
        quantity="movement",
        advice="Inspect the joint's shear key, and watch the panels as a truck crosses.",
        find=movement_checks,
        urgent=MOVEMENT_PAST_LIMIT,
    ),
    "interface-slip": Entry(
        "Deck slip",
        "gauge",
        "The deck has slipped on its girder at {}",
        "Slip of the deck is near its limit at {}",
        "The slip gauge's greatest reading in two days.",
        "`limits.interface_slip`.",
        quantity="movement",
        advice="Inspect the haunch and the shear pockets near the gauge.",
        find=movement_checks,
        urgent=MOVEMENT_PAST_LIMIT,
    ),
    "sensor-limit": Entry(
        "Sensor limit",
        "sensor",
        "A critical limit has been passed at {}",
        "A warning limit has been passed at {}",
        "The sensor's worst believable reading, or change, in its last two days of readings and "
        "since the run before.",
        "The sensor's own `limits`.",
        advice="Look at the sensor's readings and those near it, and inspect the structure there. "
        "Put readings that are known to be wrong under the sensor's `exclude`.",
        find=limit_checks,
        urgent=CRITICAL_LIMIT,
    ),
    "unexplained-strain": Entry(
        "Unexplained strain",
        warning="Several strain gauges have moved together, and nothing known explains it",
        method="Strain gauges that leave together what the weather, and any twin, lead them to "
        "read. Each is held against its own wander, as learnt from its record.",
        limit=_NO_LIMIT,
        quantity="strain",
        find=unexplained_checks,
    ),
    "unexplained-movement": Entry(
        "Unexplained movement",
        warning="Something has moved, and the weather does not explain it",
        method="A tilt, crack, displacement or force that leaves what the weather leads it to "
        "read. Each is held against its own wander, as learnt from its record.",
        limit=_NO_LIMIT,
        find=unexplained_checks,
    ),
    "completion": Entry(
        "The completed structure",
        method="Listed only until the last stage of construction in the bridge file.",
        find=completion_checks,
    ),
    "load-rating": Entry(
        "Load rating",
        warning="Its load rating is below 1",
        method="The governing HL-93 rating factors after the latest load test that gave them. "
        "Listed only while one is below 1. It raises no alert.",
        limit="A factor of 1.",
    ),
    "calibration": Entry(
        "The twin's calibration",
        method="Listed only while the readings need implausible properties, or the twin cannot "
        "follow a gauge.",
        limit="Four standard deviations.",
        find=calibration_checks,
    ),
    "strand-stress-range": Entry(
        "Strand stress range",
        "gauge",
        "Traffic has taken the strand past its stress-range limit at {}",
        "Traffic has taken the strand near its stress-range limit at {}",
        "The greatest rainflow range (ASTM E1049-85, 5.4.4) in `monitoring.fatigue_window`, "
        "carried to the lowest strand by plane sections. Load tests are left out.",
        _RANGE_LIMIT,
        quantity="steel_stress",
        find=_traffic_checks,
    ),
    "governing-strand-stress-range": Entry(
        "Governing strand stress range",
        "girder",
        "The strand's stress range is past its limit at the worst section of {}",
        "The strand's stress range is near its limit at the worst section of {}",
        "The gauge's range, carried by influence lines to the section nearest its limit.",
        f"{_RANGE_LIMIT} At a crack, `limits.cracked_strand_stress_range`.",
        quantity="steel_stress",
        find=_traffic_checks,
    ),
    "tendon-stress-range": Entry(
        "Tendon stress range",
        "joint",
        "The tendons' stress range is past its limit at {}",
        "The tendons' stress range is near its limit at {}",
        "The gauge's range, carried to the deck's tendons where they cross the joint.",
        _RANGE_LIMIT,
        quantity="steel_stress",
        find=_traffic_checks,
    ),
    "neutral-axis": Entry(
        "Neutral axis shift",
        "gauge",
        "The neutral axis has moved past its limit at {}",
        "The neutral axis may have moved at {}",
        "Strains at two heights under the same vehicles, against the axis first measured, or "
        "else the model's.",
        "The share `limits.neutral_axis_shift` of the composite depth.",
        quantity="size",
        find=_traffic_checks,
    ),
    "fatigue-damage": Entry(
        "Fatigue damage",
        "girder",
        "The strand's fatigue life is used up in {}",
        "The strand's fatigue life may be used up in {}",
        "Miner's sum on the S-N curve of EN 1992-1-1. The monitored days stand for all others.",
        "A sum of 1.",
        find=_traffic_checks,
    ),
    "fatigue-life": Entry(
        "Fatigue life",
        "girder",
        warning="The strand's fatigue life may end before the service life in {}",
        method="The years until Miner's sum is 1 under the same traffic, shown up to 1,000.",
        limit="What is left of `service_life`.",
        find=_traffic_checks,
    ),
    "joint-stress": Entry("Joint stress", method=_DESIGN, limit="No tension across a joint."),
    "joint-stress-measured-gradient": Entry(
        "Joint stress with measured gradient",
        method="As joint stress, with the steepest temperature profiles lately measured.",
        limit="No tension across a joint.",
    ),
    **{
        name.lower().replace(" ", "-"): Entry(name, method=_DESIGN, limit=_SERVICE_LIMIT)
        for name in ("Girder tension", "Girder compression", "Deck tension", "Deck compression")
    },
    "girder-sustained-compression": Entry(
        "Girder sustained compression",
        method="The sustained stress alone, at the worst fibre.",
        limit=_SERVICE_LIMIT,
    ),
}
_ORDER = {check: index for index, check in enumerate(CHECKS)}


def entry(check: str) -> Entry:
    """A check that is not listed here is still shown, under its own name."""
    return CHECKS.get(check) or Entry(check.replace("-", " ").capitalize())


def order(check: str) -> int:
    return _ORDER.get(check, len(_ORDER))


def urgent_parts() -> list[Urgency]:
    """Return each urgent part once, though several checks may name it."""
    return list(dict.fromkeys(each.urgent for each in CHECKS.values() if each.urgent))


def run_checks(situation: Situation, without: Collection[str] = ()) -> tuple[CheckResult, ...]:
    """One result for each check and place. Where gauges share a place, the worst that has
    evidence speaks for it.
    """
    finders = dict.fromkeys(e.find for name, e in CHECKS.items() if e.find and name not in without)
    by_place: dict[tuple[str, str], CheckResult] = {}
    for result in (result for find in finders for result in find(situation)):
        place = result.check, result.location
        by_place[place] = max(by_place.get(place, result), result, key=_weight)
    return tuple(map(_advised, by_place.values()))


def _weight(result: CheckResult) -> tuple[bool, int, bool]:
    return result.status != "unknown", RANK[result.status], not result.settled


def _advised(result: CheckResult) -> CheckResult:
    if result.status in ("warning", "critical") and not result.advice:
        return replace(result, advice=entry(result.check).advice)
    return result
