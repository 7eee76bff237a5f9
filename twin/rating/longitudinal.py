"""The pull of moment and shear together on the longitudinal steel, AASHTO LRFD (2020) 5.7.3.5.

It finds where undeveloped, ended or lost steel would slip or yield at an inclined crack.
"""

from collections.abc import Sequence
from functools import partial
from math import tan

from twin.capacity.shear import FLATTEST_ANGLE, Forces
from twin.capacity.sheet import Sheet
from twin.codes.aashto_lrfd_2012 import SHEAR_PHI
from twin.rating.demand import Factors, Placing, combined
from twin.rating.limit_states import (
    EQUATION,
    NEGLIGIBLE,
    Found,
    bending,
    found_at,
    least_multiple,
    shear_resistance,
    write_condition,
)
from twin.rating.station import Resistance, Sense, Station

_SENSES: tuple[Sense, Sense] = (1, -1)


class _Tension:
    def __init__(self, everywhere: Sequence[Placing], factors: Factors) -> None:
        self.factors = factors
        self.peaks = {
            (placing.station.line, placing.station.span, sense): placing
            for sense in _SENSES
            for placing in sorted(bending(everywhere, sense), key=partial(self._moment, 1.0))
        }

    def _moment(self, multiple: float, placing: Placing) -> float:
        moment, factors = placing.station.moment, self.factors
        permanent = combined(moment, factors.permanent(moment, placing.sense))
        return placing.sense * (permanent + multiple * factors.live * placing.moment)

    def _from_moment(self, resistance: Resistance, moment: float) -> float:
        phi = self.factors.resistance(resistance.phi.value)
        return moment / (resistance.flexure.shear_depth * phi)

    def _peak(self, station: Station, sense: Sense) -> Placing | None:
        return self.peaks.get((station.line, station.span, sense))

    def _greatest(self, peak: Placing, multiple: float) -> float:
        resistance = peak.station.resistance(peak.sense)
        return self._from_moment(resistance, max(self._moment(multiple, peak), 0))

    def in_span(self, placing: Placing, multiple: float) -> float:
        """The tension to spare. Steel as strong as at the greatest moment is checked by flexure."""
        sense, forces = placing.forces(self.factors, multiple)
        station, peak = placing.station, self._peak(placing.station, sense)
        resistance = station.resistance(sense)
        tension = resistance.flexure.tension
        # Two bounds on the pull settle most placings without the shear resistance.
        net_shear = abs(forces.shear / self.factors.resistance(SHEAR_PHI) - forces.prestress_shear)
        flattest = FLATTEST_ANGLE[station.settings.shear_method]
        most = self._from_moment(resistance, forces.moment) + net_shear / tan(flattest)
        if peak:
            if tension >= 0.99 * peak.station.resistance(sense).flexure.tension:
                return 1.0
            most = min(most, self._greatest(peak, multiple))
        if (spare := self.factors.condition * tension - most) > 0:
            return spare
        return self._spare(self.sheets(placing, multiple, False)[-1])

    def at_bearing(self, placing: Placing, multiple: float) -> float:
        return self._spare(self.sheets(placing, multiple, True)[-1])

    def _spare(self, sheet: Sheet) -> float:
        return self.factors.condition * sheet["Tn"] - sheet["Tu"]

    def _from_shear(self, sheet: Sheet, forces: Forces, shear: Sheet) -> float:
        phi = self.factors.resistance(SHEAR_PHI)
        sheet.given("Resistance factor for shear", "φv", phi, "ratio", "5.5.4.2")
        sheet.add("Shear under the rated load", "Vu", "VP + RF·γLL·VLL", forces.shear, "force")
        stirrups = min(shear["Vs"], forces.shear / phi)
        sheet.add("Carried by stirrups", "Vs", "no more than Vu/φv", stirrups, "force")
        sheet.given("Vertical part of the prestress", "Vp", forces.prestress_shear, "force")
        angle = sheet.given("Angle of the struts", "θ", shear["θ"], "angle")
        return (abs(forces.shear / phi - forces.prestress_shear) - stirrups / 2) / tan(angle)

    def sheets(self, placing: Placing, multiple: float, at_bearing: bool) -> tuple[Sheet, Sheet]:
        """The shear resistance, which gives Vs and θ, and the check itself."""
        station, factors = placing.station, self.factors
        sense, forces = placing.forces(factors, multiple)
        resistance, shear = station.resistance(sense), shear_resistance(station, sense, forces)
        sheet = Sheet("Rating factor for longitudinal steel" + " at the bearing" * at_bearing)
        pull, formula = self._from_shear(sheet, forces, shear), "(|Vu/φv − Vp| − 0.5·Vs)·cot θ"
        if at_bearing and station.bearing:
            resistance = station.bearing.resistance(1)
        else:
            sheet.add("Moment that goes with it", "Mu", "MP + RF·γLL·MLL", forces.moment, "moment")
            sheet.given("Shear depth", "dv", resistance.flexure.shear_depth, "size")
            phi = factors.resistance(resistance.phi.value)
            sheet.given("Resistance factor for flexure", "φf", phi, "ratio")
            pull += self._from_moment(resistance, forces.moment)
            formula = "Mu/(dv·φf) + " + formula
            if peak := self._peak(station, sense):
                greatest = self._greatest(peak, multiple)
                sheet.given("Tension at the greatest moment", "Tmax", greatest, "force")
                pull, formula = min(pull, greatest), formula + " ≤ Tmax"
        sheet.add("Tension needed", "Tu", formula, pull, "force", "5.7.3.5")
        tension = resistance.flexure.tension
        sheet.add(
            "Tension that is developed",
            "Tn",
            "Aps·fps + As·fy",
            tension,
            "force",
            "5.9.4.3, 5.10.8.2",
        )
        write_condition(sheet, factors)
        sheet.add("Rating factor", "RF", "at which Tu = φc·φs·Tn", multiple, "ratio", EQUATION)
        return shear, sheet


def longitudinal_steel(
    everywhere: Sequence[Placing], in_span: Sequence[Placing], factors: Factors
) -> Found | None:
    tension, results = _Tension(everywhere, factors), []
    sheared = [placing for placing in in_span if abs(placing.shear) > NEGLIGIBLE]
    if found := least_multiple(sheared, tension.in_span):
        results.append(found_at("longitudinal steel", *found, *tension.sheets(*found, False)))
    if found := least_multiple([p for p in sheared if p.station.bearing], tension.at_bearing):
        placing, multiple = found
        anchorage = placing._replace(station=placing.station.bearing or placing.station)
        sheets = tension.sheets(placing, multiple, True)
        results.append(found_at("longitudinal steel", anchorage, multiple, *sheets))
    return min(results, key=lambda one: one.factor.value, default=None)
