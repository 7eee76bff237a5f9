"""All that a check may look at."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from twin.bridge import Bridge, MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.bridge.steel import TendonLoss
from twin.calibration.outlook import Outlook
from twin.calibration.review import Review
from twin.checks.assessment import Assessment
from twin.checks.cell_state import CellState
from twin.checks.result import Basis, CheckResult
from twin.health.evidence import Evidence
from twin.health.screening import Screening
from twin.health.state import SensorHealth
from twin.normal.normals import Normals
from twin.sensing.record import Record
from twin.sensing.samples import Samples


class Readings(Protocol):
    days: tuple[int, int] | None  # the first and last with a reading, counted from 1970

    def record(self, first_day: int, until: float) -> Record:
        """The rollups up to and including the instant `until`."""

    def readings(self, sensor: Sensor, start: float, end: float | None = None) -> Samples:
        """Its converted readings from `start` to `end` or the time of the run, in SI."""

    def previous(self) -> Assessment | None:
        """The assessment of the run before this one, if there was one."""

    def traffic_checks(self, bridge: Bridge, review: Review) -> list[CheckResult]:
        """The checks that rest on counted cycles."""


@dataclass(frozen=True)
class TwinState:
    """The twin at the time of a run, and how far the readings vouch for it."""

    bridge: Bridge
    review: Review
    cells: Mapping[str, CellState | None]  # by load cell
    losses: tuple[tuple[str, TendonLoss], ...]  # by tendon, that the bridge file does not record
    basis: Basis
    lacking: str | None  # why the readings cannot vouch for the model
    outlook: Callable[[], Outlook]  # with those losses
    vouched: Mapping[str, str] = field(default_factory=dict)  # by joint: what stands in for gauges


@dataclass(frozen=True)
class Situation:
    bridge: MonitoredBridge
    as_of: float
    archive: Readings
    screening: Screening  # of the whole record, at its last review
    evidence: Evidence  # the recent days, with the findings that stand
    normals: Normals  # learnt up to the last whole day
    health: Mapping[str, SensorHealth]
    twin: TwinState | None  # None for a bridge of sensors alone
