"""What the pages are drawn from. Quantities are SI, and instants seconds since 1970."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from functools import cached_property

import numpy as np

from connectors.store.derived.load_tests import Summary
from connectors.store.notes import Note
from twin.alerts.alert import Alert
from twin.alerts.standing import Standing
from twin.arrays import Floats
from twin.bridge import Bridge, MonitoredBridge
from twin.calibration.outlook import Outlook
from twin.calibration.review import Review
from twin.checks.assessment import Assessment
from twin.checks.result import CheckResult
from twin.health.state import SensorHealth


@dataclass(frozen=True)
class NamedStanding(Standing):
    """How a bridge stands, with the name and the zone in which to say so."""

    title: str
    zone: tzinfo
    low_rating: str = ""  # a sentence, if a rating factor is below 1


@dataclass(frozen=True)
class Traffic:
    """One strain gauge's ranges, as stress in the lowest strand or else as strain."""

    gauge: str
    in_strand: bool
    times: Floats
    greatest: Floats  # on each day
    ranges: Floats
    cycles: Floats  # of each range, since counting began


@dataclass(frozen=True)
class BridgeView:
    standing: NamedStanding
    now: float
    file_name: str
    file_digest: str
    file_saved: float
    bridge: MonitoredBridge | None = None
    outlook: Outlook | None = None
    review: Review | None = None  # of a bridge that has a twin
    calibration_id: int | None = None
    rollups: Mapping[str, np.ndarray] = field(default_factory=dict)  # daily entries, by sensor
    excluded: Mapping[str, np.ndarray] = field(default_factory=dict)  # likewise, under `exclude`
    traffic: Sequence[Traffic] = ()
    alerts: Sequence[Alert] = ()  # worst first, then the resolved
    notes: Sequence[Note] = ()  # as they were observed, without the withdrawn
    tests: Sequence[Summary] = ()
    test_links: Mapping[str, str] = field(default_factory=dict)
    warnings: Sequence[str] = ()  # about the model
    fleet_link: str | None = None

    @property
    def structure(self) -> Bridge | None:
        """The bridge, if its file describes the structure and so gives it a twin."""
        return self.bridge if isinstance(self.bridge, Bridge) else None


@dataclass(frozen=True)
class BridgeRun:
    """A bridge with its latest monitoring run."""

    view: BridgeView
    bridge: MonitoredBridge
    assessment: Assessment

    @cached_property
    def health(self) -> dict[str, SensorHealth]:
        """Each sensor's health in the run, by its id."""
        return {sensor.id: sensor for sensor in self.assessment.sensors}

    def result(self, check: str, location: str) -> CheckResult | None:
        """Return the run's result of one check at one place, if it has one."""
        found = (r for r in self.assessment.checks if (r.check, r.location) == (check, location))
        return next(found, None)


@dataclass(frozen=True)
class TwinRun(BridgeRun):
    """The run of a bridge whose file describes its structure."""

    bridge: Bridge
