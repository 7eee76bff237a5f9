"""A test's readings on one time base, and the figures that come of them."""

from dataclasses import dataclass

from twin.arrays import Floats

NINETY_PERCENT = 1.645  # standard deviations either side of the mean


@dataclass(frozen=True)
class LoadTestRecord:
    """SI units, not yet zeroed. NaN is a missing reading."""

    start: float
    time: Floats  # seconds since `start`, increasing
    loads: dict[int, Floats]  # the channel of each load that has one, by its index in the file
    gauges: dict[str, Floats]
    notes: tuple[str, ...] = ()  # what reading the file brought up

    @property
    def end(self) -> float:
        return self.start + float(self.time[-1])


@dataclass(frozen=True)
class Estimate:
    value: float
    deviation: float

    @property
    def low(self) -> float:
        return self.value - NINETY_PERCENT * self.deviation

    @property
    def high(self) -> float:
        return self.value + NINETY_PERCENT * self.deviation

    def times(self, factor: float) -> "Estimate":
        return Estimate(self.value * factor, self.deviation * abs(factor))
