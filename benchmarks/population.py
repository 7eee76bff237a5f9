"""Invented panel-deck bridges, each drawn from a seed and post-tensioned as a designer would."""

from datetime import datetime, timedelta
from typing import Any, Literal

import numpy as np

from twin.bridge import Bridge, parse_bridge
from twin.bridge.joint_levels import joint_limit
from twin.line.states import predict
from twin.materials import CONCRETE_MODELS
from twin.units import PSI

Document = dict[str, Any]
Kind = Literal["prestressed", "steel", "continuous"]
KINDS: tuple[Kind, ...] = ("prestressed", "steel", "prestressed", "continuous", "steel")

# Shape, depth (in), span (ft), strands, and their height (in).
_GIRDERS = (
    ("AASHTO-II", 36, 50, 12, 6),
    ("AASHTO-III", 45, 70, 18, 7),
    ("AASHTO-IV", 54, 90, 26, 9),
)
_HAUNCH, _DECK, _LINES = 2, 8.5, 4  # in, in


def kind_of(seed: int) -> Kind:
    return KINDS[seed % len(KINDS)]


def bridge_document(seed: int, grouted: bool = False) -> Document:
    """Its file predicts that the worst joint ends its life 100 to 200 psi above the limit."""
    generator = np.random.default_rng([seed, 4])
    document = _structure(seed, generator)
    tendon, margin = document["deck"]["tendons"][0], generator.uniform(100, 200) * PSI
    if grouted:
        tendon["grouted"] = document["deck"]["composite"] + timedelta(days=5)
    margins = []
    for tendon["count"] in (40, 80):
        margins.append(_final_margin(parse_bridge(document)))
    tendon["count"] = round(40 + 40 * (margin - margins[0]) / (margins[1] - margins[0]))
    return document


def _final_margin(bridge: Bridge) -> float:
    states = predict(bridge, bridge.end_of_life, [joint.x for joint in bridge.joints])
    return min(
        -max(state.deck_top or 0, state.deck_bottom or 0) - joint_limit(bridge, joint)
        for state, joint in zip(states, bridge.joints, strict=True)
    )


def _structure(seed: int, generator: np.random.Generator) -> Document:
    kind, model = kind_of(seed), str(generator.choice(sorted(CONCRETE_MODELS)))
    shape, depth, span, strands, strand_height = _GIRDERS[generator.integers(len(_GIRDERS))]
    spans = [span] * (2 if kind == "continuous" else 1)
    spacing, mid_deck = round(generator.uniform(7, 9), 1), depth + _HAUNCH + _DECK / 2
    placed = datetime(2015, 3, 1, 9) + timedelta(days=int(generator.integers(365)))

    def day(days: float) -> datetime:
        return placed + timedelta(days=round(days))

    def concrete(cast: datetime, low: int, high: int, curing: str, days: float) -> Document:
        strength = generator.integers(low, high)
        return {
            "cast": cast,
            "strength": f"{strength} psi",
            "modulus": f"{round(60 * strength**0.5)} ksi",
            "curing": {"method": curing, "duration": f"{days} day"},
            "model": model,
        }

    girder: Document = {"lines": [f"G{n + 1}" for n in range(_LINES)], "spacing": f"{spacing} ft"}
    concretes = {
        "panels": concrete(day(-generator.uniform(30, 100)), 5500, 8000, "moist", 7),
        "grout": concrete(day(12), 5000, 7000, "moist", 3),
    }
    if kind == "steel":
        flange = {"width": "14 in", "thickness": "1.25 in"}
        web = {"depth": f"{depth - 2.5} in", "thickness": "0.5 in"}
        plates = {"bottom": flange, "web": web, "top": flange}
        girder |= {"material": "steel", "erected": day(-20), "plates": plates}
    else:
        cast = day(-generator.uniform(60, 200))
        concretes["girder"] = concrete(cast, 7000, 9500, "steam", 0.75)
        row = {"count": strands, "area": "0.217 in^2", "height": f"{strand_height} in"}
        girder |= {"shape": shape, "concrete": "girder", "released": cast + timedelta(hours=20)}
        girder["strands"] = [row | {"jacking_stress": "202.5 ksi"}]
    tendon = {"id": "T1", "area": "0.217 in^2", "height": f"{mid_deck} in", "stressed": day(7)}
    joints = [{"id": f"J{n}", "x": f"{10 * n} ft"} for n in range(1, sum(spans) // 10)]
    sections = {"E": 0.12 * span, "M": 0.5 * span}
    if kind == "continuous":
        sections["P"] = 0.88 * span  # beside the pier
    document: Document = {
        "format": 1,
        "id": f"simulated-{seed}",
        "display_units": "US",
        "timezone": "America/Chicago",
        "spans": [f"{length} ft" for length in spans],
        "relative_humidity": f"{generator.integers(55, 80)} %",
        "service_life": "75 year",
        "concrete": concretes,
        "girder": girder,
        "haunch": {"height": f"{_HAUNCH} in", "width": "12 in", "concrete": "grout"},
        "deck": {
            "type": "precast",
            "width": f"{_LINES * spacing:.1f} ft",
            "thickness": f"{_DECK} in",
            "concrete": "panels",
            "placed": placed,
            "composite": day(14),
            "bars": [{"count": 60, "area": "0.31 in^2", "height": f"{mid_deck} in"}],
            "joints": joints,
            "tendons": [tendon | {"jacking_force": "44 kip"}],
        },
        "loads": [{"name": "barriers", "weight": "0.8 kip/ft", "applied": day(30)}],
        "sensors": _sensors(
            sections, (4, depth - 4, mid_deck), joints[len(joints) // 2]["id"], day(-1)
        ),
    }
    if kind == "continuous":
        document["continuity"] = {"made": day(10)}
    return document


def _sensors(
    sections: dict[str, float], heights: tuple[float, ...], joint: str, zero: datetime
) -> list[Document]:
    """Three gauges with thermistors at each section, a load cell and a joint gauge."""
    sensors: list[Document] = []
    for section, x in sections.items():
        for level, height in zip("BTD", heights, strict=True):
            name = f"{section}_{level}"
            place: Document = {"line": "G2", "x": f"{x:g} ft", "height": f"{height} in"}
            wire = {"reading": "digits", "gauge_factor": 3.304, "temperature": f"T{name}"}
            sensors += [
                {"id": name, "type": "vibrating-wire", "zero": zero} | place | wire,
                {"id": f"T{name}", "type": "thermistor", "reading": "degC"} | place,
            ]
    opening: Document = {
        "joint": joint,
        "height": f"{heights[-1]} in",
        "zero": zero + timedelta(days=15),
    }
    return [
        *sensors,
        {"id": "CELL", "type": "load-cell", "tendon": "T1", "x": "0 ft", "reading": "kip"},
        {"id": "OPEN", "type": "joint-gauge", "reading": "mm"} | opening,
    ]
