"""What the nights have shown of a joint, and how to say it."""

from dataclasses import dataclass
from typing import Literal

from twin.sensing.statistics import Z_90
from twin.stored import stored
from twin.times import iso
from twin.units import MPA, DisplayUnit


@stored("JointNights")
@dataclass(frozen=True)
class JointNights:
    """What one gauge showed from `start` until `end`. Stresses are in Pa, at the gauge's height.

    For a joint that `reopens`, `value` is its precompression. For one that stayed `closed` it is
    the greatest tension withstood, which precompression and bond together must exceed.
    """

    joint: str
    gauge: str
    finding: Literal["reopens", "closed", "unknown"]
    start: float
    end: float
    value: float | None = None
    deviation: float | None = None
    fitted: bool = False  # whether the calibration took it as a measurement
    reason: str = ""  # why it is unknown, or why a reopening was not fitted

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 90% interval of a measured precompression, in Pa."""
        if self.finding != "reopens" or self.value is None or self.deviation is None:
            return None
        return self.value - Z_90 * self.deviation, self.value + Z_90 * self.deviation

    @property
    def bound(self) -> float | None:
        """What precompression and bond together exceed with 95% confidence, in Pa."""
        if self.finding != "closed" or self.value is None or self.deviation is None:
            return None
        return self.value - Z_90 * self.deviation

    def sentence(self, show: DisplayUnit) -> str:
        """Return the finding in words, with its stresses in that unit."""
        if (interval := self.interval) and self.value is not None:
            low, high = map(show.number, interval)
            use = "The calibration uses it." if self.fitted else f"It is not used: {self.reason}."
            figure = f"{show(self.value)} (90%: {low} to {high})"
            return f"It reopens, at a precompression of {figure}. {use}"
        if (bound := self.bound) is not None:
            return (
                "It was not seen to open. If it was closed when its gauge was zeroed, "
                f"precompression and bond together exceed {show(bound)}. The bond is unknown, so "
                "the calibration does not use this."
            )
        return f"Nothing is claimed: {self.reason}."

    def as_json(self) -> dict[str, object]:
        """Return it with stresses in MPa and times in UTC."""
        low, high = self.interval or (None, None)
        stresses = {
            "precompression_mpa": self.value if self.interval else None,
            "low_mpa": low,
            "high_mpa": high,
            "least_precompression_and_bond_mpa": self.bound,
        }
        return {
            "joint": self.joint,
            "gauge": self.gauge,
            "finding": self.finding,
            "start": iso(round(self.start)),
            "end": iso(round(self.end)),
            **{key: None if value is None else value / MPA for key, value in stresses.items()},
            "fitted": self.fitted,
            "reason": self.reason,
        }
