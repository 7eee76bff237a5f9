"""The `[[sensors]]` tables. Each kind of sensor describes itself in one class.

A sensor that the twin models is given its kind's subclass from `placed`, whose position is certain.
"""

from typing import Annotated

from pydantic import Field

from twin.bridge.sensors.base import BaseSensor, Exclusion, Quantity
from twin.bridge.sensors.force import LoadCell
from twin.bridge.sensors.movement import (
    Crackmeter,
    Displacement,
    GapGauge,
    JointGauge,
    SlipGauge,
    Tiltmeter,
)
from twin.bridge.sensors.others import Accelerometer, OtherSensor
from twin.bridge.sensors.placed import (
    SectionSensor,
    SectionStrainGauge,
    SectionThermometer,
    SectionWire,
    TendonCell,
)
from twin.bridge.sensors.strain import StrainGauge, VibratingWire
from twin.bridge.sensors.weather import AirThermometer, Hygrometer, Thermometer

AnySensor = (
    VibratingWire
    | StrainGauge
    | Thermometer
    | LoadCell
    | JointGauge
    | SlipGauge
    | Tiltmeter
    | Displacement
    | Crackmeter
    | Hygrometer
    | AirThermometer
    | Accelerometer
    | OtherSensor
)
Sensor = Annotated[AnySensor, Field(discriminator="type")]

__all__ = [
    "Accelerometer",
    "AirThermometer",
    "AnySensor",
    "BaseSensor",
    "Crackmeter",
    "Displacement",
    "Exclusion",
    "GapGauge",
    "Hygrometer",
    "JointGauge",
    "LoadCell",
    "OtherSensor",
    "Quantity",
    "SectionSensor",
    "SectionStrainGauge",
    "SectionThermometer",
    "SectionWire",
    "Sensor",
    "SlipGauge",
    "StrainGauge",
    "TendonCell",
    "Thermometer",
    "Tiltmeter",
    "VibratingWire",
]
