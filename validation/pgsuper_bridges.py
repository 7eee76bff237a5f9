"""The five bridges of WSDOT's wide-flange girders for which PGSuper's results are at hand.

The deck has its structural thickness. Its sacrificial layer and the haunch are loads, as in
PGSuper. Moduli are those of AASHTO LRFD (2020) Eq. 5.4.2.4-1. Only the ages are the source's; the
dates are arbitrary.
"""

from typing import Any

from twin.bridge import Bridge
from twin.units import DAY

Document = dict[str, Any]
_CAST, _DIAPHRAGMS, _DECK = "2000-01-01", "2000-05-02", "2000-05-03"
_ZONES = {12.17: 6, 16.67: 9}  # feet from a bearing, and the stirrups' spacing in inches


def final_instant(bridge: Bridge) -> float:
    """Return when the girders are 2,000 days old, which is PGSuper's final age."""
    return bridge.concrete["girder"].cast + 2000 * DAY


def _strands(count: int, height: float, harped: tuple[float, float] | None = None) -> Document:
    row: Document = {"count": count, "area": "0.217 in^2", "height": f"{height} in"}
    if harped:
        row["harped"] = {"end_height": f"{harped[0]} in", "hold_down": f"{harped[1]} ft"}
    return row | {"jacking_stress": "202.5 ksi"}


def _girder_concrete(release: float, strength: float, modulus: int, weight: int) -> Document:
    return {
        "cast": _CAST,
        "model": "aashto-lrfd",
        "curing": {"method": "steam", "duration": "1 day"},
        "strength": f"{strength} ksi",
        "release_strength": f"{release} ksi",
        "cylinders": [{"age": "1 day", "strength": f"{release} ksi"}],
        "modulus": f"{modulus} ksi",
        "unit_weight": f"{weight} pcf",
    }


def _girder(depth: int, lines: int, spacing: float, strands: list[Document]) -> Document:
    bottom = [(0, 36.375), (1, 38.375), (5.125, 38.375), (9.625, 12.125), (12.625, 6.125)]
    top = [(depth - 9, 6.125), (depth - 6, 12.125), (depth - 3, 49), (depth, 49)]
    return {
        "lines": [f"G{number + 1}" for number in range(lines)],
        "spacing": f"{spacing} ft",
        "outline": [{"height": f"{y} in", "width": f"{width} in"} for y, width in bottom + top],
        "concrete": "girder",
        "end_projection": "20.5 in",
        "strands_tensioned": _CAST,
        "released": "2000-01-02",
        "strands": strands,
        "stirrups": [{"area": "0.62 in^2", "spacing": "18 in"}],
    }


def _bridge(
    name: str, span: float, concrete: Document, girder: Document, width: int, thickness: float
) -> Document:
    deck = {"cast": _DECK, "model": "aashto-lrfd", "strength": "4 ksi", "modulus": "4266 ksi"}
    return {
        "format": 1,
        "id": name,
        "display_units": "US",
        "spans": [f"{span} ft"],
        "relative_humidity": "75 %",
        "concrete": {"girder": concrete, "deck": deck | {"unit_weight": "150 pcf"}},
        "girder": girder,
        "deck": {
            "type": "cast-in-place",
            "width": f"{width} ft",
            "thickness": f"{thickness} in",
            "concrete": "deck",
            "placed": _DECK,
            "composite": "2000-05-04",
        },
        "rating": {
            "strengths": {"girder": concrete["strength"], "deck": "4 ksi"},
            "barrier_width": "1.0833 ft",
            "wearing_surfaces": ["overlay"],
            "stirrup_zones": _stirrup_zones(_ZONES),
        },
    }


def _stirrup_zones(zones: dict[float, int]) -> list[Document]:
    return [
        {"within": f"{feet} ft", "area": "0.62 in^2", "spacing": f"{inches} in"}
        for feet, inches in zones.items()
    ]


def _weight(name: str, kip_per_foot: float, applied: str) -> Document:
    return {"name": name, "weight": f"{kip_per_foot} kip/ft", "applied": applied}


def _loads(
    girder: Document,
    haunches: tuple[float, float],
    diaphragms: tuple[float, float],
    diaphragms_at: tuple[float, ...],
    overlay: float,
) -> list[Document]:
    """A pair is the load on all the interior lines, and then on both exterior ones."""
    first, *interior, last = girder["lines"]
    loads = [_weight("barriers", 1.38, "2000-05-06"), _weight("overlay", overlay, "2000-05-07")]
    for lines, haunch, force in zip((interior, [first, last]), haunches, diaphragms, strict=True):
        loads.append(_weight(f"haunch-{lines[0]}", haunch, _DECK) | {"lines": lines})
        loads += [
            {"name": f"diaphragm-{lines[0]}-{number}", "force": f"{force} kip", "x": f"{x} ft"}
            | {"applied": _DIAPHRAGMS, "lines": lines}
            for number, x in enumerate(diaphragms_at)
        ]
    return loads


def wf58_85() -> Document:
    girder = _girder(58, 5, 7.5, [_strands(16, 2), _strands(4, 4)])
    loads = _loads(girder, (0.5234, 0.3396), (8.19, 2.73), (42.5,), 1.1842)
    bridge = _bridge("wf58-85", 85, _girder_concrete(5.5, 7, 5132, 150), girder, 36, 7.5)
    return bridge | {"relative_humidity": "70 %", "loads": loads}


def wf74_120(diaphragms_at: tuple[float, ...] = (40, 80)) -> Document:
    girder = _girder(74, 6, 8, [_strands(16, 2), _strands(14, 4)])
    loads = _loads(girder, (0.6083, 0.2979), (15.696, 3.924), diaphragms_at, 1.1208)
    bridge = _bridge("wf74-120", 120, _girder_concrete(7, 8.5, 5471, 150), girder, 47, 8)
    return bridge | {"loads": loads}


def wf74_120_harped(diaphragms_at: tuple[float, ...] = (40, 80)) -> Document:
    bridge = wf74_120(diaphragms_at)
    bridge["girder"]["strands"].append(_strands(8, 4, (64.8, 48)))
    return bridge | {"id": "wf74-120-harped"}


def wf74_2x120() -> Document:
    """The spans run to the centre of the pier, 2.708 ft beyond the girders' bearings."""
    bridge = wf74_120_harped((40.9, 81.81, 163.61, 204.51))
    bridge["deck"]["bars"] = [
        {"count": 94, "area": "0.44 in^2", "height": "79.6 in"},
        {"count": 94, "area": "0.31 in^2", "height": "75.3 in"},
    ]
    continuous = {"spans": ["122.708 ft"] * 2, "continuity": {"made": "2000-05-04"}}
    return bridge | continuous | {"id": "wf74-2x120"}


def wsdot_2024_wf74() -> Document:
    """The example's four temporary top strands are left out."""
    girder = _girder(74, 6, 7, [_strands(44, 3.909), _strands(17, 4.882, (61, 63.83))])
    concrete = _girder_concrete(7.2, 8.7, 5887, 165)
    bridge = _bridge("wsdot-2024-wf74", 159.578, concrete, girder, 42, 7)
    bridge["concrete"]["deck"] |= {"cast": "2000-04-30", "unit_weight": "155 pcf"}
    bridge["deck"] |= {"placed": "2000-04-30", "composite": "2000-05-01"}
    bridge["rating"] |= {"barrier_width": "1.0835 ft", "stirrup_zones": _stirrup_zones({10.3: 6})}
    loads = [
        _weight("rest-of-slab-haunch-diaphragms", 2.5472, "2000-04-30"),
        _weight("barriers", 1.38, "2000-05-02"),
        _weight("overlay", 1.3942, "2000-05-03"),
    ]
    return bridge | {"loads": loads}
