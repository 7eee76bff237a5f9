"""Sensors that the twin models. Parsing gives these classes to those with a whole position."""

from twin.bridge.fields import Distance, Name, Position
from twin.bridge.sensors.base import BaseSensor, Watch
from twin.bridge.sensors.force import LoadCell
from twin.bridge.sensors.strain import StrainGauge, VibratingWire
from twin.bridge.sensors.weather import Thermometer
from twin.reading_units import WAVELENGTH


class SectionSensor(BaseSensor):
    """A sensor at a point of a girder line."""

    line: Name
    x: Position
    height: Distance


class SectionWire(SectionSensor, VibratingWire):
    """Calibration learns from it."""


class SectionThermometer(SectionSensor, Thermometer):
    """It gives a point of the profile of temperature."""


class SectionStrainGauge(SectionSensor, StrainGauge):
    """Its cycles are counted. A resistance gauge drifts too much for its level to be watched."""

    @property
    def watched_by(self) -> Watch | None:
        return self.watch if self.reading == WAVELENGTH else None

    @property
    def rolled_up(self) -> bool:
        return self.watched_by is not None or self.limits is not None


class TendonCell(LoadCell):
    """On a tendon of the file, against whose force the check `tendon-force` holds it."""

    tendon: Name
    x: Position
    breaking_force: float  # N, of the strands that bear on it

    @property
    def plausible_range(self) -> tuple[float, float]:
        return (
            -0.1 if self.zero is None else -1.1
        ) * self.breaking_force, 1.1 * self.breaking_force

    @property
    def spike_size(self) -> float:
        return 0.015 * self.plausible_range[1]

    @property
    def watched_by(self) -> Watch | None:
        return None


ON_A_SECTION: dict[type[BaseSensor], type[SectionSensor]] = {
    VibratingWire: SectionWire,
    StrainGauge: SectionStrainGauge,
    Thermometer: SectionThermometer,
}
