"""What is tried on each simulated bridge of the accuracy benchmark."""

from dataclasses import dataclass, field
from itertools import product

import numpy as np

from benchmarks.offline import Measured, Offline
from benchmarks.population import Document, Kind, bridge_document, kind_of
from connectors.simulator import scenarios
from connectors.simulator.feed import Feed, first_reading
from connectors.simulator.scenarios import FAULT_KINDS, GaugeFault, Scenario
from twin.analysis.parameters import Parameters
from twin.bridge import Bridge, parse_bridge
from twin.bridge.joint_levels import joint_limit
from twin.bridge.sensors import JointGauge
from twin.bridge.steel import TendonLoss
from twin.calibration.outlook import Outlook, look_ahead
from twin.calibration.review import Review
from twin.checks.precompression import precompression_check
from twin.checks.result import CheckResult
from twin.materials import CONCRETE_MODELS
from twin.units import DAY, HOUR, YEAR

REVIEW_DAYS = (60, 180, 365, 540, 730)
LOSSES = (0.02, 0.05, 0.1, 0.2, 0.4, 1.0)
_FAULTS = list(product(FAULT_KINDS, ("strain", "temperature")))
_FAULT_DAYS = 120
_ALIKE = {"aci-209", "pci-bdm"}  # one is built on the other

Estimate = tuple[float, float, float]  # value, low, high


@dataclass
class Trial:
    """Stresses are in Pa at the joint that is truly nearest its limit: after 2 and 20 years."""

    kind: Kind
    truth: list[float] = field(default_factory=list)
    uncalibrated: list[Estimate] = field(default_factory=list)
    calibrated: list[Estimate] = field(default_factory=list)
    unseen_model: list[Estimate] = field(default_factory=list)  # the true model kept from the blend
    false_alerts: set[str] = field(default_factory=set)  # structural, by check
    false_faults: set[str] = field(default_factory=set)
    found_in_a_day: dict[str, bool] = field(default_factory=dict)
    faults: list[tuple[str, str, str, bool]] = field(default_factory=list)  # see `_gauge_fault`
    smallest_loss: dict[str, float | None] = field(default_factory=dict)


def _alarms(checks: tuple[CheckResult, ...] | list[CheckResult]) -> list[CheckResult]:
    return [check for check in checks if check.status in ("warning", "critical")]


def try_bridge(seed: int) -> Trial:
    document, trial = bridge_document(seed), Trial(kind_of(seed))
    bridge, generator = parse_bridge(document), np.random.default_rng([seed, 5])
    start = first_reading(bridge)
    days = [(start // DAY + count) * DAY for count in REVIEW_DAYS]
    healthy = Offline(Feed(bridge, seed), start, days[-1])
    reviews = [healthy.review(day) for day in days]
    outlooks = [look_ahead(bridge, review.calibration) for review in reviews]
    _estimates(trial, healthy, start, days[-1], outlooks[-1])
    _false_alarms(trial, healthy, reviews, outlooks)

    at = days[2] + generator.uniform(0, 22 * HOUR)  # two hourly readings come before midnight
    gauged = next(sensor.joint for sensor in bridge.sensors_of(JointGauge))
    for check, scenario in (
        ("tendon-force", scenarios.tendon_loss(bridge, at, 0.10, None)),
        ("joint-opening", scenarios.joint_opening(bridge, at, None, gauged)),
    ):
        found = _after(bridge, seed, scenario, reviews[2], days=1).checks
        trial.found_in_a_day[check] = any(c.check == check for c in _alarms(found))
    for index in (2 * seed, 2 * seed + 1):
        trial.faults.append(_gauge_fault(bridge, seed, index, generator))
    if seed % 4 == 0:
        trial.smallest_loss = _smallest_losses(document, seed, at)
    return trial


def _estimates(trial: Trial, run: Offline, start: float, end: float, outlook: Outlook) -> None:
    bridge, instants = run.bridge, [end, start + 20 * YEAR]
    truth = run.true_precompression(instants)
    joint = int(np.argmin(truth[0] - [joint_limit(bridge, each) for each in bridge.joints]))
    true_model = {concrete.model for concrete in run.feed.truth.bridge.concrete.values()}
    others = set(CONCRETE_MODELS) - (_ALIKE if true_model & _ALIKE else true_model)
    unseen = look_ahead(bridge, run.review(end, Parameters.of(bridge, others)).calibration)
    prior = look_ahead(bridge, run.review(start).calibration)
    trial.truth = truth[:, joint].tolist()
    trial.uncalibrated, trial.calibrated, trial.unseen_model = (
        [each.joints[joint].at(instant) for instant in instants]
        for each in (prior, outlook, unseen)
    )


def _false_alarms(
    trial: Trial, run: Offline, reviews: list[Review], outlooks: list[Outlook]
) -> None:
    """Weekly. A joint's alert is false unless its true precompression reaches the limit in time."""
    bridge = run.bridge
    ends = [review.end for review in reviews]
    for day in np.arange(ends[0], ends[-1] + 7 * DAY, 7 * DAY).clip(max=ends[-1]).tolist():
        measured = run.measure(reviews[int(np.searchsorted(ends, day, "right")) - 1], day)
        trial.false_alerts |= {check.check for check in _alarms(measured.checks)}
        trial.false_faults |= {s.id for s in measured.sensors if s.health not in ("ok", "unknown")}
    for review, outlook in zip(reviews, outlooks, strict=True):
        measured = run.measure(review, review.end)
        ahead = review.end + bridge.monitoring.forecast_horizon * np.linspace(0, 1, 21)
        least = run.true_precompression(ahead.tolist()).min(axis=0)
        for joint, true in zip(outlook.joints, least, strict=True):
            check = precompression_check(
                bridge, joint, review.end, measured.basis, measured.lacking
            )
            if _alarms([check]) and true > joint.limit:
                trial.false_alerts.add(f"{check.check} {check.status}")


def _after(bridge: Bridge, seed: int, scenario: Scenario, review: Review, days: int) -> Measured:
    """At the last midnight within `days` of the scenario's start."""
    end = (scenario.at // DAY + days) * DAY
    return Offline(Feed(bridge, seed, scenario), first_reading(bridge), end).measure(review, end)


def _gauge_fault(
    bridge: Bridge, seed: int, index: int, generator: np.random.Generator
) -> tuple[str, str, str, bool]:
    """The type of gauge, its fault, what it was called, and whether the structure was blamed."""
    kind, quantity = _FAULTS[index % len(_FAULTS)]
    wanted = "vibrating-wire" if quantity == "strain" else "thermistor"
    sensor = str(generator.choice([s.id for s in bridge.sensors if s.type == wanted]))
    start = first_reading(bridge)
    at = start + generator.uniform(120, 500) * DAY
    fault = GaugeFault(sensor, kind, at, generator.choice([-1, 1]) * generator.uniform(0.8, 1.5))
    end = (at // DAY + _FAULT_DAYS) * DAY
    run = Offline(Feed(bridge, seed, Scenario(at, faults=(fault,))), start, end)
    measured = run.measure(run.review(end), end)
    health = next(each.health for each in measured.sensors if each.id == sensor)
    return quantity, kind, health, bool(_alarms(measured.checks))


def _smallest_losses(document: Document, seed: int, at: float) -> dict[str, float | None]:
    """The least share of all the deck's tendons whose loss the strain gauges find in five days."""
    ungauged = document | {"sensors": [s for s in document["sensors"] if s["type"] != "load-cell"]}
    unbonded, grouted = parse_bridge(ungauged), parse_bridge(bridge_document(seed, grouted=True))
    gauged_x = grouted.spans[0] / 2
    found: dict[str, float | None] = {}
    for bridge, breaks in (
        (unbonded, {"unbonded, no load cell": None}),
        (grouted, {"grouted, at a gauged section": gauged_x, "grouted, 2 m away": gauged_x + 2}),
    ):
        review = Offline(Feed(bridge, seed), first_reading(bridge), at).review(at)
        for name, x in breaks.items():
            found[name] = None
            for share in reversed(LOSSES):
                loss = ("T1", TendonLoss.model_construct(at=at, share=share, x=x))
                if not _alarms(_after(bridge, seed, Scenario(at, loss), review, days=5).checks):
                    break
                found[name] = share
    return found
