"""Axle trains, and the design loads of AASHTO LRFD (2012), clause 3.6.1. Loads are for one lane."""

from dataclasses import dataclass

import numpy as np

from twin.arrays import Floats
from twin.errors import InputError
from twin.units import FOOT, KIP


@dataclass(frozen=True)
class AxleTrain:
    name: str
    loads: tuple[float, ...]  # N, from the front
    spacings: tuple[float, ...]  # m, between neighbours

    def __post_init__(self) -> None:
        if len(self.spacings) != len(self.loads) - 1:
            raise InputError(f"{self.name}: give one spacing fewer than there are axles")
        if not all(0 < value < np.inf for value in self.loads + self.spacings):
            raise InputError(f"{self.name}: axle loads and spacings must be positive")

    @property
    def offsets(self) -> Floats:
        """Of each axle, behind the first."""
        return np.cumsum((0.0, *self.spacings))


def design_truck(rear_spacing: float = 14 * FOOT) -> AxleTrain:
    """Clause 3.6.1.2.2. The rear spacing is whatever from 14 to 30 ft is worst."""
    return AxleTrain("HL-93 truck", (8 * KIP, 32 * KIP, 32 * KIP), (14 * FOOT, rear_spacing))


def two_trucks(headway: float) -> AxleTrain:
    """Clause 3.6.1.3.1, for negative moment and reactions at piers."""
    truck = design_truck()
    return AxleTrain(
        "two HL-93 trucks", truck.loads * 2, (*truck.spacings, headway, *truck.spacings)
    )


DESIGN_TRUCKS = tuple(design_truck(feet * FOOT) for feet in range(14, 31))
DESIGN_TANDEM = AxleTrain("HL-93 tandem", (25 * KIP, 25 * KIP), (4 * FOOT,))  # 3.6.1.2.3
LANE_LOAD = 0.64 * KIP / FOOT  # 3.6.1.2.4; it takes no impact
FATIGUE_TRUCK = AxleTrain("fatigue truck", design_truck().loads, (14 * FOOT, 30 * FOOT))  # 3.6.1.4

TWO_TRUCK_LEAST_HEADWAY = 50 * FOOT  # from the rear axle of one to the front axle of the other
TWO_TRUCK_SHARE = 0.90  # of the two trucks and of the lane load

# Dynamic load allowance, Table 3.6.2.1-1.
IMPACT = 0.33
FATIGUE_IMPACT = 0.15
