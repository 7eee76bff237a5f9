"""The hourly readings that can be believed. Each stage of screening takes more away."""

import numpy as np

from twin.arrays import Floats
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import SectionWire
from twin.health.findings import Fault, Findings, StructuralChange, service_period
from twin.sensing.record import Record
from twin.units import DAY


class Evidence:
    def __init__(self, bridge: MonitoredBridge, record: Record) -> None:
        self.bridge, self.record = bridge, record
        self.hourly: dict[str, Floats] = {name: record.hourly(name) for name in record.entries}
        self.findings = Findings()

    def leave_out(self, sensor_id: str, since: float, until: float | None = None) -> None:
        """By default, until the gauge is next replaced. An onset is known only to a day."""
        if until is None:
            # A gauge replaced on the day that it failed is sound again.
            until = service_period(self.bridge.sensor(sensor_id), since)[1]
        hours = self.record.hours
        self.leave_out_hours(sensor_id, (hours >= since - DAY) & (hours < until))

    def leave_out_hours(self, sensor_id: str, hours: np.ndarray) -> None:
        """A wrong temperature spoils the strains that it corrects."""
        self.hourly[sensor_id][hours] = np.nan
        for sensor in self.bridge.sensors:
            if isinstance(sensor, SectionWire) and sensor.temperature == sensor_id:
                self.hourly[sensor.id][hours] = np.nan

    def add_fault(self, fault: Fault) -> None:
        self.findings.faults.append(fault)
        self.leave_out(fault.sensor, fault.since)

    def add_change(self, change: StructuralChange) -> None:
        """The model no longer describes the structure, so no gauge may teach it."""
        self.findings.changes.append(change)
        for sensor in self.bridge.sensors:
            if isinstance(sensor, SectionWire):
                self.leave_out(sensor.id, change.since)
