"""The loads that a bridge is checked and rated for, after AASHTO LRFD and its Manual (MBE)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from twin.bridge import Bridge
from twin.codes.aashto_mbe_2013 import INVENTORY_FACTOR, legal_load_factor
from twin.traffic.vehicles import (
    DESIGN_TANDEM,
    DESIGN_TRUCKS,
    FATIGUE_IMPACT,
    FATIGUE_TRUCK,
    IMPACT,
    LANE_LOAD,
    TWO_TRUCK_LEAST_HEADWAY,
    TWO_TRUCK_SHARE,
    AxleTrain,
    two_trucks,
)
from twin.units import FOOT, KIP

_LEGAL_LANE_LOAD, _LEGAL_LANE_SHARE = 0.2 * KIP / FOOT, 0.75  # MBE 6A.4.4.2.1a
_LONG_SPAN = 200 * FOOT
_HEADWAY_STEP = 5 * FOOT


@dataclass(frozen=True)
class Pattern:
    """One lane's load: axles times `scale`, which includes impact, and a uniform load."""

    train: AxleTrain
    scale: float
    lane_load: float = 0.0
    only: Literal["hogging at piers"] | None = None
    notional: bool = False  # axles that relieve an effect are left out


@dataclass(frozen=True)
class Loading:
    name: str
    patterns: tuple[Pattern, ...]
    load_factor: float
    alone: bool = False

    @property
    def weight(self) -> float:
        return sum(self.patterns[0].train.loads)


def crossing_alone(train: AxleTrain, impact: float = 0.0, load_factor: float = 1.0) -> Loading:
    """Return the loading of one vehicle, with no other traffic on the bridge."""
    return Loading(train.name, (Pattern(train, 1 + impact),), load_factor, alone=True)


FATIGUE = crossing_alone(FATIGUE_TRUCK, FATIGUE_IMPACT)


def _truck(name: str, kips: tuple[float, ...], feet: tuple[float, ...]) -> AxleTrain:
    return AxleTrain(name, tuple(k * KIP for k in kips), tuple(f * FOOT for f in feet))


TYPE_3_3 = _truck("Type 3-3", (12, 12, 12, 16, 14, 14), (15, 4, 15, 16, 4))
# MBE Appendix D6A: the routine commercial trucks, and the specialised hauling vehicles.
LEGAL_TRUCKS = (
    _truck("Type 3", (16, 17, 17), (15, 4)),
    _truck("Type 3S2", (10, 15.5, 15.5, 15.5, 15.5), (11, 4, 22, 4)),
    TYPE_3_3,
    _truck("SU4", (12, 8, 17, 17), (10, 4, 4)),
    _truck("SU5", (12, 8, 8, 17, 17), (10, 4, 4, 4)),
    _truck("SU6", (11.5, 8, 8, 17, 17, 8), (10, 4, 4, 4, 4)),
    _truck("SU7", (11.5, 8, 8, 17, 17, 8, 8), (10, 4, 4, 4, 4, 4)),
)


def hl_93(bridge: Bridge) -> Loading:
    """Return HL-93, AASHTO LRFD (2012) 3.6.1.3.1. On simple spans the shortest truck is worst."""
    trucks = DESIGN_TRUCKS[::2] if bridge.continuous_piers else DESIGN_TRUCKS[:1]
    patterns = [Pattern(t, 1 + IMPACT, LANE_LOAD, notional=True) for t in (*trucks, DESIGN_TANDEM)]
    if bridge.continuous_piers:
        least, share = TWO_TRUCK_LEAST_HEADWAY, TWO_TRUCK_SHARE
        patterns += [
            Pattern(
                two_trucks(gap), share * (1 + IMPACT), share * LANE_LOAD, "hogging at piers", True
            )
            for gap in np.arange(
                least, max(least, max(bridge.spans)) + FOOT, _HEADWAY_STEP
            ).tolist()
        ]
    return Loading("HL-93", tuple(patterns), INVENTORY_FACTOR)


def legal_loads(bridge: Bridge) -> list[Loading]:
    """Return the legal loads. The lane-type one is rated with the Type 3-3 that it is made of."""
    factor = legal_load_factor(bridge.rating.trucks_per_day)
    scale = _LEGAL_LANE_SHARE * (1 + IMPACT)
    lane_type = []
    if bridge.continuous_piers:
        spacings = (*TYPE_3_3.spacings, 30 * FOOT, *TYPE_3_3.spacings)
        pair = AxleTrain("two Type 3-3 at 75%", TYPE_3_3.loads * 2, spacings)
        lane_type.append(Pattern(pair, scale, _LEGAL_LANE_LOAD, "hogging at piers", True))
    if max(bridge.spans) > _LONG_SPAN:
        lane_type.append(Pattern(TYPE_3_3, scale, _LEGAL_LANE_LOAD, notional=True))
    return [
        Loading(t.name, (Pattern(t, 1 + IMPACT), *(lane_type if t is TYPE_3_3 else ())), factor)
        for t in LEGAL_TRUCKS
    ]


def custom_loads(bridge: Bridge) -> list[Loading]:
    """Return a loading for each of the file's `rating.vehicles`."""
    legal = legal_load_factor(bridge.rating.trucks_per_day)
    return [
        Loading(
            vehicle.name,
            (
                Pattern(
                    AxleTrain(vehicle.name, vehicle.axles, vehicle.spacings), 1 + vehicle.impact
                ),
            ),
            vehicle.load_factor or legal,
            vehicle.alone,
        )
        for vehicle in bridge.rating.vehicles
    ]
