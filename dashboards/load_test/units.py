"""The display units of one test's report."""

from datetime import UTC, tzinfo

from twin.loadtests.description import Gauge
from twin.loadtests.findings import Findings
from twin.units import DISPLAY_UNITS, DisplayUnit, Shown

_BY_GAUGE: dict[str, Shown] = {"tendon-force": "force", "temperature": "temperature_change"}


class Units:
    """Short names for the entries of `DISPLAY_UNITS` that the report uses."""

    def __init__(self, findings: Findings) -> None:
        bridge = findings.bridge
        self.system = findings.test.unit_system(bridge)
        self.zone: tzinfo = bridge.zone if bridge else UTC
        shown = DISPLAY_UNITS[self.system]
        self.force, self.position, self.size = shown["force"], shown["position"], shown["size"]
        self.steel, self.height = shown["steel_stress"], shown["height"]
        self.stiffness, self.rigidity = shown["stiffness"], shown["rigidity"]
        self.modulus, self.area = shown["modulus"], shown["section_area"]
        self.inertia, self.ratio, self.percent = shown["inertia"], shown["ratio"], shown["percent"]

    def of(self, gauge: Gauge) -> DisplayUnit:
        """Return the unit in which a gauge's readings are shown."""
        if gauge.type == "deflection" or gauge.reading in ("mm", "in", "um", "cm", "m"):
            return self.size
        return DISPLAY_UNITS[self.system][_BY_GAUGE.get(gauge.type, "strain")]
