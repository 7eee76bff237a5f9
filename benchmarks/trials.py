"""What is tried on each simulated bridge of the accuracy benchmark."""

from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from benchmarks.offline import Offline
from benchmarks.population import Document, Kind, bridge_document, kind_of
from connectors.simulator import scenarios
from connectors.simulator.faults import FAULT_KINDS, FaultKind, GaugeFault
from connectors.simulator.feed import Feed, first_reading
from connectors.simulator.scenarios import Scenario
from twin.analysis.parameters import Parameters
from twin.bridge import Bridge, parse_bridge, require_twin
from twin.bridge.joint_levels import joint_limit
from twin.bridge.sensors import JointGauge
from twin.bridge.steel import TendonLoss
from twin.calibration.outlook import look_ahead
from twin.checks.assessment import Assessment
from twin.checks.result import CheckResult
from twin.materials import CONCRETE_MODELS
from twin.units import DAY, HOUR, YEAR

RUN_DAYS = (60, 180, 365, 540, 730)
LOSSES = (0.02, 0.05, 0.1, 0.2, 0.4, 1.0)
_FIELD_FAULTS: tuple[tuple[FaultKind, str], ...] = (
    ("zeroed", "strain"),
    ("jumped", "strain"),
    ("flipping", "strain"),
    ("bursting", "strain"),
    ("frozen", "strain"),
    ("ohms", "temperature"),
    ("dragging", "temperature"),
)
_FAULTS = [*product(FAULT_KINDS, ("strain", "temperature")), *_FIELD_FAULTS]
_FAULT_DAYS = 120
_ALIKE = {"aci-209", "pci-bdm"}  # one is built on the other
_SOUND = ("ok", "unknown", "silent")  # a silent logger is the simulator's own outage


class Estimate(NamedTuple):
    """In Pa, at the joint that is truly nearest its limit after two years."""

    truth: float
    uncalibrated: float
    value: float
    low: float
    high: float


class Estimates(NamedTuple):
    kind: Kind
    now: Estimate
    forecast: Estimate


class FaultOutcome(NamedTuple):
    quantity: str
    kind: FaultKind
    health: str  # what it was called
    blamed_structure: bool


@dataclass
class Detections:
    false_alerts: set[str] = field(default_factory=set)  # structural, by check
    false_faults: set[str] = field(default_factory=set)
    found_in_a_day: dict[str, bool] = field(default_factory=dict)
    faults: list[FaultOutcome] = field(default_factory=list)
    smallest_loss: dict[str, float | None] = field(default_factory=dict)


def _alarms(assessment: Assessment) -> list[CheckResult]:
    return [check for check in assessment.checks if check.status in ("warning", "critical")]


def _measured_alarms(assessment: Assessment) -> list[CheckResult]:
    """Without the joints', which may stand whatever the gauges have just shown."""
    return [check for check in _alarms(assessment) if check.check != "joint-precompression"]


def without_the_truth(feed: Feed) -> Parameters:
    """Return the parameters of a blend that lacks the creep model which the feed follows."""
    true_models = {concrete.model for concrete in feed.truth.bridge.concrete.values()}
    withheld = _ALIKE if true_models & _ALIKE else true_models
    return Parameters.of(require_twin(feed.bridge), set(CONCRETE_MODELS) - withheld)


def _once_reporting(feed: Feed, instant: float) -> float:
    """That time, or three days after an outage that it falls in or just after."""
    return max(
        [instant, *(end + 3 * DAY for _, end in feed.outages.long_ones(instant - 3 * DAY, instant))]
    )


def estimate(seed: int, quiet: bool = False) -> Estimates:
    """After two years of monitoring, with the true creep model withheld from the blend."""
    bridge = parse_bridge(bridge_document(seed))
    feed, start = Feed(bridge, seed, quiet=quiet), first_reading(bridge)
    instants = [start + RUN_DAYS[-1] * DAY, start + 20 * YEAR]
    run = Offline(feed, start, instants[0])
    twin = run.run(instants[0], without_the_truth(feed))[1].twin
    assert twin is not None
    truth = run.true_precompression(instants)
    joint = int(np.argmin(truth[0] - [joint_limit(bridge, each) for each in bridge.joints]))
    before = look_ahead(bridge, run.review(start).calibration).joints[joint]
    now, forecast = (
        Estimate(float(true), before.at(instant)[0], *twin.outlook().joints[joint].at(instant))
        for true, instant in zip(truth[:, joint], instants, strict=True)
    )
    return Estimates(kind_of(seed), now, forecast)


def detect(seed: int) -> Detections:
    """What is raised on the healthy bridge, and when it is damaged or a gauge fails."""
    document, found = bridge_document(seed), Detections()
    bridge, generator = parse_bridge(document), np.random.default_rng([seed, 5])
    feed, start = Feed(bridge, seed), first_reading(bridge)
    times = [_once_reporting(feed, start + days * DAY) for days in RUN_DAYS]
    healthy, gauged = Offline(feed, start, times[-1]), bridge.sensors_of(JointGauge)[0].joint
    at = times[2] + generator.uniform(0, 22 * HOUR)
    for now in times:
        _note_false_alarms(found, healthy, healthy.run(now, without_the_truth(feed))[0])
        if now == times[2]:
            for check, scenario in (
                ("tendon-force", scenarios.tendon_loss(bridge, at, 0.10, None)),
                ("joint-opening", scenarios.joint_opening(bridge, at, None, gauged)),
            ):
                alarms = _alarms(_after(healthy, seed, scenario, days=1))
                found.found_in_a_day[check] = any(each.check == check for each in alarms)
    for index in (2 * seed, 2 * seed + 1):
        found.faults.append(_gauge_fault(bridge, seed, index, generator))
    if seed % 4 == 0:
        found.smallest_loss = _smallest_losses(document, seed, at)
    return found


def _note_false_alarms(found: Detections, run: Offline, assessment: Assessment) -> None:
    """A joint's alert is false unless its true precompression reaches the limit in time."""
    bridge = run.bridge
    found.false_alerts |= {check.check for check in _measured_alarms(assessment)}
    found.false_faults |= {
        f"{s.id} {s.health}" for s in assessment.sensors if s.health not in _SOUND
    }
    if joints := [check for check in _alarms(assessment) if check.check == "joint-precompression"]:
        ahead = assessment.as_of + bridge.monitoring.forecast_horizon * np.linspace(0, 1, 21)
        least = run.true_precompression(ahead.tolist()).min(axis=0)
        pairs = zip(bridge.joints, least, strict=True)
        safe = {joint.id for joint, true in pairs if true > joint_limit(bridge, joint)}
        found.false_alerts |= {f"{c.check} {c.status}" for c in joints if c.location in safe}


def _after(healthy: Offline, seed: int, scenario: Scenario, days: int) -> Assessment:
    """The run `days` after the scenario began, with the healthy bridge's earlier results."""
    end, feed = scenario.at + days * DAY, Feed(healthy.bridge, seed, scenario)
    damaged = Offline(feed, first_reading(healthy.bridge), end)
    damaged.replay.kept, damaged.replay.previous = (
        dict(healthy.replay.kept),
        healthy.replay.previous,
    )
    return damaged.run(end, without_the_truth(feed))[0]


def _gauge_fault(
    bridge: Bridge, seed: int, index: int, generator: np.random.Generator
) -> FaultOutcome:
    kind, quantity = _FAULTS[index % len(_FAULTS)]
    sensor = str(generator.choice([s.id for s in bridge.sensors if s.quantity.name == quantity]))
    start = first_reading(bridge)
    at = start + generator.uniform(120, 500) * DAY
    fault = GaugeFault(sensor, kind, at, generator.choice([-1, 1]) * generator.uniform(0.8, 1.5))
    feed = Feed(bridge, seed, Scenario(at, faults=(fault,)))
    end = _once_reporting(feed, at + _FAULT_DAYS * DAY)
    assessment, _ = Offline(feed, start, end).run(end, without_the_truth(feed))
    health = next(each.health for each in assessment.sensors if each.id == sensor)
    return FaultOutcome(quantity, kind, health, bool(_measured_alarms(assessment)))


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
        healthy = Offline(Feed(bridge, seed, Scenario(at)), first_reading(bridge), at)
        healthy.run(at, without_the_truth(healthy.feed))
        for name, x in breaks.items():
            found[name] = None
            for share in reversed(LOSSES):
                loss = ("T1", TendonLoss.model_construct(at=at, share=share, x=x))
                if not _measured_alarms(_after(healthy, seed, Scenario(at, loss), days=5)):
                    break
                found[name] = share
    return found
