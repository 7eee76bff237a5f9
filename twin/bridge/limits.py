"""The `[limits]` and `[monitoring]` tables."""

from typing import Annotated

from twin import units
from twin.bridge.deck import JointLimit
from twin.bridge.fields import Duration, Instant, Share, Size, Table, quantity

StressRange = Annotated[float, quantity(units.STRESS, 1e6, 1000e6)]


class Limits(Table):
    # Issa's levels, as reviewed by Sullivan (2007); over piers, 450 psi less 100 for losses.
    joint_precompression: JointLimit = 100 * units.PSI
    joint_precompression_over_piers: JointLimit = 350 * units.PSI
    strand_stress_range: StressRange = 10 * units.KSI
    cracked_strand_stress_range: StressRange | None = None
    joint_opening: Size = 0.1e-3
    joint_movement: Size = 0.25e-3
    interface_slip: Size = 0.25e-3
    tendon_force_loss: Share = 0.05
    neutral_axis_shift: Share = 0.10  # of the composite depth


class Monitoring(Table):
    interval: Duration = 15 * 60.0
    stale_after: Duration = 2 * units.DAY
    fatigue_window: Duration = 30 * units.DAY
    forecast_horizon: Duration = 10 * units.YEAR
    measurement_valid_for: Duration = 2 * units.YEAR  # the usual time between inspections
    remind_after: Duration = 7 * units.DAY
    waveform_retention: Duration | None = None  # for ever
    readings_from: Instant | None = None  # by default, found from the structure and the record

    @property
    def valid_for(self) -> float:
        """Return the seconds for which a run's results stand before they are stale."""
        return max(self.stale_after, 2 * self.interval)
