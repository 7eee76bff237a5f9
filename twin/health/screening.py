"""The screening of a bridge's whole record, which needs no twin."""

from dataclasses import dataclass, field

from twin.bridge import MonitoredBridge
from twin.health.baselines import movement_baselines
from twin.health.clocks import screen_clocks
from twin.health.evidence import Evidence
from twin.health.findings import Findings
from twin.health.signal import lively_sensors, screen_signals
from twin.health.thermometers import screen_thermometers
from twin.sensing.record import Record
from twin.stored import stored


@stored("Screening")
@dataclass(frozen=True, kw_only=True)
class Screening:
    """What a routine run needs to know of the sensors before `end`."""

    end: float
    findings: Findings
    lively: tuple[str, ...]
    closed_readings: dict[str, float]  # by joint gauge
    moved_since: dict[str, float] = field(default_factory=dict)  # by joint or slip gauge


def screen(bridge: MonitoredBridge, record: Record) -> Screening:
    evidence, lively = Evidence(bridge, record), lively_sensors(record)
    screen_signals(evidence, lively)
    screen_clocks(evidence)
    screen_thermometers(evidence)
    closed_readings, moved_since = movement_baselines(evidence)
    return Screening(
        end=record.end,
        findings=evidence.findings,
        lively=tuple(lively),
        closed_readings=closed_readings,
        moved_since=moved_since,
    )
