"""Load effects at a section, factored."""

from dataclasses import dataclass
from typing import NamedTuple

from twin.capacity.shear import Forces
from twin.capacity.sheet import Sheet
from twin.rating.permanent import Permanent
from twin.rating.station import Sense, Station
from twin.traffic.distribution import DistributionFactor
from twin.traffic.influence import GREATEST_MOMENT
from twin.units import Shown


@dataclass(frozen=True)
class Factors:
    """Those of Strength I, AASHTO LRFD (2020) Table 3.4.1-2, or all of them 1."""

    live: float = 1.0
    factored: bool = False
    condition: float = 1.0  # φc·φs

    def permanent(self, effects: Permanent, sense: float) -> tuple[float, float, float, float]:
        """Restraint from creep and shrinkage counts only where it adds (5.12.3.3.2)."""
        if not self.factored:
            return 1.0, 1.0, 1.0, 1.0
        return (
            1.25 if sense * effects.components >= 0 else 0.9,
            1.5 if sense * effects.surfacing >= 0 else 0.65,
            1.0,
            1.0 if sense * effects.restraint >= 0 else 0.0,
        )

    def resistance(self, phi: float) -> float:
        return phi if self.factored else 1.0


def combined(effects: Permanent, factors: tuple[float, float, float, float]) -> float:
    dc, dw, secondary, restraint = factors
    loads = dc * effects.components + dw * effects.surfacing
    return loads + secondary * effects.secondary + restraint * effects.restraint


class Placing(NamedTuple):
    """The live load in one position: one lane's effects, and the lanes that the girder carries."""

    station: Station
    extreme: int
    lane_moment: float
    lane_shear: float
    moment_share: DistributionFactor
    shear_share: DistributionFactor
    cause: str
    on_simple_spans: bool = False  # though the piers are continuous

    @property
    def moment(self) -> float:
        return self.lane_moment * self.moment_share.lanes

    @property
    def shear(self) -> float:
        return self.lane_shear * self.shear_share.lanes

    @property
    def sense(self) -> Sense:
        """Of the moment, in a placing for an extreme of moment."""
        return 1 if self.extreme == GREATEST_MOMENT else -1

    def forces(self, factors: Factors, multiple: float) -> tuple[Sense, Forces]:
        """The totals under `multiple` times the live load, and the sense of the moment."""
        station, live = self.station, multiple * factors.live
        by_shear = factors.permanent(station.shear, self.shear)
        shear = combined(station.shear, by_shear) + live * self.shear
        by_moment = factors.permanent(station.moment, station.moment.total + live * self.moment)
        moment = combined(station.moment, by_moment) + live * self.moment
        sense: Sense = -1 if moment < 0 else 1
        way = -1 if shear < 0 else 1
        return sense, Forces(
            way * shear,
            sense * moment,
            way * station.shear.total,
            sense * station.moment.total,
            way * station.prestress_shear,
        )

    def write_live(self, sheet: Sheet, symbol: str, sense: float) -> float:
        """The moment "M" or the shear "V", positive in `sense`."""
        of_moment = symbol == "M"
        effect = self.lane_moment if of_moment else self.lane_shear
        share = self.moment_share if of_moment else self.shear_share
        kind: Shown = "moment" if of_moment else "force"
        name = f"One lane, with impact: {self.cause}"
        sheet.given(name, f"{symbol}lane", sense * effect, kind, "3.6.1, 3.6.2")
        sheet.given(f"Distribution factor: {share.method}", "g", share.lanes, "ratio", "4.6.2.2")
        value = sense * effect * share.lanes
        return sheet.add("Live load on the girder", f"{symbol}LL", f"g·{symbol}lane", value, kind)


def write_permanent(
    sheet: Sheet, symbol: str, effects: Permanent, factors: Factors, sense: float
) -> float:
    kind: Shown = "moment" if symbol == "M" else "force"
    gammas = factors.permanent(effects, sense)
    terms = []
    for name, suffix, value, gamma in zip(
        ("Structure", "Wearing surface", "Secondary prestress", "Creep and shrinkage restraint"),
        ("DC", "DW", "PS", "CR"),
        (effects.components, effects.surfacing, effects.secondary, effects.restraint),
        gammas,
        strict=True,
    ):
        if value or suffix == "DC":
            sheet.given(name, f"{symbol}{suffix}", sense * value, kind)
            terms.append(f"{gamma:.2f}·{symbol}{suffix}")
    total = sense * combined(effects, gammas)
    return sheet.add("Permanent, factored", f"{symbol}P", " + ".join(terms), total, kind, "3.4.1")
