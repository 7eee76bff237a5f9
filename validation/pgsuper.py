"""Load effects, resistances and rating factors against those of WSDOT's PGSuper."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from twin.bridge import parse_bridge
from twin.capacity.shear import Forces
from twin.rating.demand import Factors, Placing, combined
from twin.rating.limit_states import flexure, shear_resistance
from twin.rating.line import RatedLine
from twin.rating.station import Sense, Station
from twin.rating.traffic import Traffic
from twin.traffic.influence import GREATEST_MOMENT, LEAST_MOMENT
from twin.traffic.loadings import hl_93
from twin.units import FOOT, INCH, KIP
from validation.comparison import Case, Comparison
from validation.pgsuper_bridges import (
    Document,
    final_instant,
    wf58_85,
    wf74_2x120,
    wf74_120,
    wf74_120_harped,
    wsdot_2024_wf74,
)
from validation.us_units import KIP_FT

SUBJECT = "Load rating beside PGSuper"
_RECORD = "the repository ayenewdemeke/allcon, commit 02f967f"
_RUN = f"PGSuper 9.0.4, as run by a third party and recorded in {_RECORD}"
_TOLERANCE = 0.03
_INVENTORY = Factors(1.75, factored=True)


class _Section(NamedTuple):
    """PGSuper's figures, in kip, feet and inches. Its shear resistance is under Mu and Vu."""

    line: str
    x: float
    components: float
    surfacing: float
    live: float
    factored_moment: float
    factored_shear: float
    nominal_moment: float
    shear_depth: float
    nominal_shear: float

    @property
    def place(self) -> str:
        return f"{self.line} at {self.x:g} ft"


_SIMPLE_SPANS = {
    wf58_85: (
        _Section("G1", 17, 1132.08, 136.89, 1068.69, 3490.63, 176.26, 5981.6, 61.26, 339.43),
        _Section("G1", 42.5, 1779.74, 213.89, 1603.2, 5351.12, 56.16, 5981.6, 61.26, 223.03),
        _Section("G2", 8.5, 666.24, 77.0, 582.91, 1968.41, 232.56, 5456.9, 61.56, 659.79),
        _Section("G2", 17, 1187.03, 136.89, 1022.69, 3478.82, 188.79, 5999.5, 61.44, 333.75),
        _Section("G2", 42.5, 1876.48, 213.89, 1534.2, 5351.29, 61.92, 5999.5, 61.44, 222.91),
    ),
    wf74_120: (
        _Section("G1", 24, 2455.89, 215.2, 1947.66, 6801.07, 239.91, 11209.5, 76.53, 427.8),
        _Section("G1", 36, 3232.18, 282.45, 2529.06, 8889.76, 183.38, 11209.5, 76.53, 307.64),
        _Section("G1", 60, 3842.23, 336.25, 2967.6, 10500.45, 71.14, 11209.5, 76.53, 270.84),
        _Section("G2", 24, 2564.18, 215.2, 1630.28, 6381.01, 245.06, 11238.6, 76.73, 480.99),
        _Section("G2", 36, 3383.14, 282.45, 2116.94, 8357.24, 187.68, 11238.6, 76.73, 335.67),
        _Section("G2", 60, 4016.34, 336.25, 2484.02, 9871.83, 71.3, 11238.6, 76.73, 297.5),
    ),
    wf74_120_harped: (
        _Section("G1", 24, 2455.89, 215.2, 1947.66, 6801.07, 239.91, 12776.9, 69.17, 485.76),
        _Section("G1", 60, 3842.23, 336.25, 2967.6, 10500.45, 71.14, 13988.7, 75.4, 380.61),
        _Section("G2", 12, 1436.46, 121.05, 924.63, 3595.26, 303.53, 12222.5, 71.16, 956.37),
        _Section("G2", 24, 2564.18, 215.2, 1630.28, 6381.01, 245.06, 12832.4, 69.41, 491.95),
        _Section("G2", 36, 3383.14, 282.45, 2116.94, 8357.24, 187.68, 13456.8, 72.53, 498.31),
        _Section("G2", 60, 4016.34, 336.25, 2484.02, 9871.83, 71.3, 14037.9, 75.66, 432.9),
    ),
}
# Of the two spans, in kip-ft for one lane with impact, by feet from the first bearing.
_SAGGING = {12: 1268.2, 48: 2993.5, 84: 2144.1, 108: 541.0}
_HOGGING = {12: -166.3, 48: -665.2, 96: -1330.4, 108: -1694.5, 120: -2761.5}
_AT_THE_PIER = {"G1": (4879.3, 4427.5), "G2": (4219.9, 4717.4)}  # Mu and Mn, hogging

_EQUATION = "Safe side: the code's equation for fps, where PGSuper uses strain compatibility."
_FPO = "Safe side: fpo is the twin's, which is below the code's 0.7·fpu."
_NO_GAIN = "Safe side: εs is not taken below zero."
_SUMMARY = (
    "Each factor is for HL-93 at the inventory level; PGSuper's is the one that its moments imply. "
    "Shear resistances are under its Mu and Vu, [by default and with the code's fpo]"
    "(capacity.md#against-pgsuper). No figure is more than 3% on the unsafe side."
)


def _placings(document: Document, line: str, feet: list[float], sense: Sense) -> list[Placing]:
    """HL-93, placed for the extreme moment at each section."""
    bridge = parse_bridge(document)
    rated = RatedLine(bridge, line, np.array(feet) * FOOT, final_instant(bridge), None, ())
    extreme = GREATEST_MOMENT if sense > 0 else LEAST_MOMENT
    placings = Traffic([rated], {line: rated.shares}).placings(hl_93(bridge))
    return [placing for placing in placings if placing.extreme == extreme]


def _shear(station: Station, moment: float, shear: float) -> float:
    """The nominal shear (kip) under a factored moment (kip-ft) and shear (kip)."""
    permanent = (station.shear.total, station.moment.total)
    forces = Forces(shear * KIP, moment * KIP_FT, *permanent, station.prestress_shear)
    return shear_resistance(station, 1, forces).value / KIP


def _simple_span(document: Document, sections: tuple[_Section, ...]) -> Iterator[Comparison]:
    case = Case(SUBJECT, document["id"], _RUN, _TOLERANCE, _SUMMARY)
    for line in ("G1", "G2"):
        theirs = [section for section in sections if section.line == line]
        placings = _placings(document, line, [section.x for section in theirs], 1)
        for section, placing in zip(theirs, placings, strict=True):
            yield from _flexure_rows(case, section, placing)
            yield from _shear_rows(case, section, placing.station)


def _flexure_rows(case: Case, section: _Section, placing: Placing) -> Iterator[Comparison]:
    found, place = flexure([placing], _INVENTORY, 1), section.place
    assert found is not None
    sheet = found.factor.sheets[-1]
    factored = (sheet["MP"] + _INVENTORY.live * sheet["MLL"]) / KIP_FT
    yield case.row(f"{place}: Mu (kip-ft)", section.factored_moment, factored)
    miss = _EQUATION if case.name == "wf74-120-harped" and place != "G2 at 60 ft" else ""
    yield case.row(f"{place}: Mn (kip-ft)", section.nominal_moment, sheet["Mn"] / KIP_FT, miss=miss)
    permanent = 1.25 * section.components + 1.5 * section.surfacing
    implied = round((section.nominal_moment - permanent) / (1.75 * section.live), 3)
    miss = "" if place == "G2 at 8.5 ft" else "Safe side: it follows from the lower Mn."
    yield case.row(f"{place}: factor for flexure", implied, sheet.value, miss=miss)


def _shear_rows(case: Case, section: _Section, station: Station) -> Iterator[Comparison]:
    place, loads = section.place, (section.factored_moment, section.factored_shear)
    depth = station.resistance(1).flexure.shear_depth / INCH
    yield case.row(f"{place}: dv (in)", section.shear_depth, depth)
    # Near the ends the prestress outweighs the load, so fpo plays no part.
    near_end = section.x <= (24 if case.name == "wf74-120-harped" else 12)
    always = _NO_GAIN if near_end and place == "G2 at 24 ft" else ""
    ours, miss = _shear(station, *loads), always if near_end else _FPO
    yield case.row(f"{place}: Vn (kip)", section.nominal_shear, ours, miss=miss)
    settings = station.settings.model_copy(update={"locked_in_stress": "code"})
    ours = _shear(replace(station, settings=settings, _resistances={}), *loads)
    yield case.row(f"{place}: Vn, the code's fpo (kip)", section.nominal_shear, ours, miss=always)


def _two_spans() -> Iterator[Comparison]:
    remark = (
        "PGSuper computes no restraint moments, so ours are left out by the 90-day rule. "
        "The girders' bearing at the pier is at 120 ft."
    )
    case, document = Case(SUBJECT, "wf74-2x120", _RUN, _TOLERANCE, remark), wf74_2x120()
    document["rating"]["restraint"] = "90-day"
    senses: tuple[tuple[Sense, str, dict[int, float]], ...]
    senses = ((1, "sagging", _SAGGING), (-1, "hogging", _HOGGING))
    for sense, name, moments in senses:
        placings = _placings(document, "G1", list(moments), sense)
        for (x, moment), placing in zip(moments.items(), placings, strict=True):
            quantity = f"one lane at {x} ft, {name} (kip-ft)"
            yield case.row(quantity, moment, placing.lane_moment / KIP_FT)
    for line, (factored, nominal) in _AT_THE_PIER.items():
        bearing, centre = _placings(document, line, [120, 122.707], -1)
        place, ours = f"{line} at 120 ft, hogging", _hogging(bearing)
        miss = (
            "Unsafe side at this section. Our simple spans reach the pier's centre, so the weight "
            "of girder and deck still sags here. The rating is governed by the centre, below."
        )
        yield case.row(f"{place}: Mu (kip-ft)", factored, ours.factored, miss=miss)
        yield case.row(f"{place}: Mn (kip-ft)", nominal, ours.nominal)
        ours, quantity = _hogging(centre), f"{line}, hogging: Mn/Mu, ours at the pier's centre"
        published, miss = round(nominal / factored, 3), "Safe side: PGSuper's is at the bearing."
        yield case.row(quantity, published, ours.nominal / ours.factored, miss=miss)


class _Hogging(NamedTuple):
    factored: float  # kip-ft
    nominal: float


def _hogging(placing: Placing) -> _Hogging:
    station = placing.station
    permanent = combined(station.moment, _INVENTORY.permanent(station.moment, -1))
    factored = -(permanent + _INVENTORY.live * placing.moment)
    return _Hogging(factored / KIP_FT, station.resistance(-1).flexure.moment / KIP_FT)


def _design_example() -> Iterator[Comparison]:
    source = f"WSDOT's girder design example (Brice 2024, version 3.5), as quoted in {_RECORD}"
    case = Case(SUBJECT, "wsdot-2024-wf74", source, _TOLERANCE)
    end, middle = _placings(wsdot_2024_wf74(), "G2", [6.282, 159.578 / 2], 1)
    yield case.row("one lane at midspan (kip-ft)", 5485.09, middle.lane_moment / KIP_FT)
    nominal = middle.station.resistance(1).flexure.moment / KIP_FT
    yield case.row("Mn at midspan (kip-ft)", 20526.2, nominal, miss=_EQUATION)
    depth = end.station.resistance(1).flexure.shear_depth / INCH
    yield case.row("dv at 6.282 ft (in)", 69.384, depth)
    miss = (
        "Unsafe side by 2 kip, or 0.2% of Vn. The twin finds 167 ksi in the harped strands at "
        "their own height; the example's figure implies 160 ksi."
    )
    yield case.row("Vp at 6.282 ft (kip)", 43.18, end.station.prestress_shear / KIP, miss=miss)
    _, forces = end.forces(_INVENTORY, 1.0)
    shear = _shear(end.station, forces.moment / KIP_FT, forces.shear / KIP)
    yield case.row("Vn at 6.282 ft, under our Mu and Vu (kip)", 967.51, shear)


def comparisons() -> Iterator[Comparison]:
    for describe, sections in _SIMPLE_SPANS.items():
        yield from _simple_span(describe(), sections)
    yield from _two_spans()
    yield from _design_example()
