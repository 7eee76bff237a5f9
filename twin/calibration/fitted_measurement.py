"""What a calibration keeps of a direct measurement."""

from dataclasses import dataclass

from twin.sensing.statistics import Z_90
from twin.stored import stored
from twin.units import DISPLAY_UNITS, Shown, UnitSystem


@stored("FittedMeasurement")
@dataclass(frozen=True)
class FittedMeasurement:
    """Figures are in Pa, N or m. `expected` is what all the other evidence says it should read."""

    name: str
    kind: str
    at: float
    value: float
    deviation: float
    expected: float
    expected_deviation: float  # which includes the measurement's own error
    contradicts: bool
    used: bool
    shown_as: Shown
    display_units: UnitSystem

    @property
    def score(self) -> float:
        """How many standard deviations it lies above what was expected."""
        return (self.value - self.expected) / self.expected_deviation

    @property
    def measured_in_words(self) -> str:
        show = DISPLAY_UNITS[self.display_units][self.shown_as]
        return f"{show.number(self.value)} ± {show(self.deviation)}"

    @property
    def expected_in_words(self) -> str:
        """The 90% interval of what it should read."""
        show = DISPLAY_UNITS[self.display_units][self.shown_as]
        reach = Z_90 * self.expected_deviation
        return f"{show.number(self.expected - reach)} to {show(self.expected + reach)}"

    @property
    def verdict(self) -> str:
        if not self.contradicts:
            return "agrees"
        return f"contradicts the rest; {'kept, to be safe' if self.used else 'left out'}"

    @property
    def contradiction(self) -> str:
        """A clause that says what is wrong, for one that contradicts the rest."""
        return (
            f"the {self.name}, {self.measured_in_words}, contradicts the other evidence, which "
            f"expects {self.expected_in_words}"
        )


MEASUREMENT_HEADINGS = ("Measurement", "Measured", "The rest expects (90%)", "Verdict")


def measurement_rows(measurements: tuple[FittedMeasurement, ...]) -> list[tuple[str, ...]]:
    """Return the cells under `MEASUREMENT_HEADINGS`, in the bridge's display units."""
    return [(m.name, m.measured_in_words, m.expected_in_words, m.verdict) for m in measurements]
