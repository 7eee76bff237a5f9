"""The hourly readings that can be believed. Each stage of screening takes more away."""

from collections import defaultdict

import numpy as np

from twin.arrays import Floats, Mask
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import SectionWire
from twin.health.findings import Fault, Findings, StructuralChange, service_period
from twin.health.state import LeftOut
from twin.normal.departures import STRAIN_CHECK
from twin.sensing.record import Record
from twin.units import DAY, HOUR


class Evidence:
    def __init__(self, bridge: MonitoredBridge, record: Record) -> None:
        self.bridge, self.record = bridge, record
        self.hourly: dict[str, Floats] = {name: record.hourly(name) for name in record.entries}
        self.findings = Findings()
        self.left_out: list[LeftOut] = []
        self.dependents: dict[str, list[str]] = defaultdict(list)  # by thermometer
        for sensor in bridge.sensors:
            if sensor.temperature and sensor.id in self.hourly:
                self.dependents[sensor.temperature].append(sensor.id)

    def leave_out(
        self, sensor_id: str, reason: str, since: float, until: float | None = None
    ) -> None:
        """By default, until the gauge is next replaced. An onset is known only to a day."""
        if until is None:
            # A gauge replaced on the day that it failed is sound again.
            until = service_period(self.bridge.sensor(sensor_id), since)[1]
        hours = self.record.hours
        self.leave_out_hours(sensor_id, reason, (hours >= since - DAY) & (hours < until))

    def leave_out_hours(
        self, sensor_id: str, reason: str, hours: Mask, spreads: bool = True
    ) -> None:
        """A wrong temperature `spreads` to the readings that it corrects, here or in the logger."""
        if sensor_id not in self.hourly or not hours.any():
            return
        self._take(sensor_id, reason, hours)
        for dependent in self.dependents.get(sensor_id, ()) if spreads else ():
            self._take(dependent, f"its thermometer, {sensor_id}, was not to be believed", hours)

    def _take(self, sensor_id: str, reason: str, hours: Mask) -> None:
        self.hourly[sensor_id][hours] = np.nan
        received = np.repeat(self.record.entries[sensor_id]["received"] > 0, 24)
        edges = np.flatnonzero(np.diff(hours, prepend=False, append=False)).reshape(-1, 2)
        for first, end in edges:
            if received[first:end].any():
                start = float(self.record.first_day * DAY + first * HOUR)
                until = None if end == len(hours) else start + float(end - first) * HOUR
                self.left_out.append(LeftOut(sensor_id, start, until, reason))

    def add_fault(self, fault: Fault) -> None:
        self.findings.faults.append(fault)
        self.leave_out(fault.sensor, fault.reason, fault.since)

    def add_change(self, change: StructuralChange) -> None:
        """After a change of strain the twin no longer describes the structure, so no gauge may
        teach it.
        """
        self.findings.changes.append(change)
        for wire in self.bridge.sensors_of(SectionWire) if change.check == STRAIN_CHECK else ():
            reason = "the structure changed in a way that the twin does not describe"
            self.leave_out(wire.id, reason, change.since)
