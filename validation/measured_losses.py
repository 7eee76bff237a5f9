"""The time-step twin, uncalibrated, against prestress that was measured by reopening cracks."""

from collections.abc import Iterator
from typing import Any

from twin.bridge import Bridge, parse_bridge
from twin.line.states import predict
from twin.materials import CONCRETE_MODELS
from twin.units import DAY, INCH, KSI
from validation.capacity_girders import barr_document
from validation.comparison import Case, Comparison
from validation.losses import BARR, SUBJECT
from validation.pre_release_cracks import WYFFELS
from validation.wyffels_girders import BEARING, SHAPE, STRESS_HEIGHT, TEST_1

_WARMED = "ceb-fip-1990, with an assumed 60 °F rise on the bed"
_GAUGE = 893 * INCH  # from the end of Wyffels's Girder I


def _variants(document: dict[str, Any]) -> Iterator[tuple[str, Bridge]]:
    """Yield the bridge under each creep model, and under the default one with a thermal loss."""
    for model in CONCRETE_MODELS:
        concrete = {name: one | {"model": model} for name, one in document["concrete"].items()}
        yield model, parse_bridge(document | {"concrete": concrete})
    warmed = document["girder"] | {"curing_temperature_rise": "60 degF"}
    yield _WARMED, parse_bridge(document | {"girder": warmed})


def _barr() -> Iterator[Comparison]:
    name = "The twin's prestress after 8 years, against that measured by reopening cracks"
    remark = (
        "The girders are described as they were tested, with the strengths of their cores and a "
        "strip of deck; steam curing is assumed. The tolerance is the error of the report's better "
        "prediction. The American models turn on the curing: with moist curing they give 12 to "
        "15 ksi less. Neither this report nor the next gives the temperature on the bed."
    )
    case = Case(SUBJECT, name, f"{BARR}, Table 4.2, mean of four girders", 0.048, remark)
    document = barr_document(35.25)
    document["concrete"]["girder"]["curing"] = {"method": "steam", "duration": "18 h"}
    for variant, bridge in _variants(document):
        state = predict(bridge, bridge.girder.first_loaded + 2920 * DAY, bridge.length / 2)[0]
        assert state.strand is not None
        miss = "" if variant == _WARMED else "Unsafe: the girders had lost more."
        yield case.row(f"{variant} (ksi)", 147, state.strand / KSI, miss=miss)


def _girder_one() -> dict[str, Any]:
    """Return its bridge file. The dates are nominal; the ages at deck and test are the report's."""
    strand = {"area": "0.228 in^2", "jacking_stress": "191.6 ksi", "modulus": "28800 ksi"}
    rows = {2: 12, 4: 12, 6: 12, 8: 4, 10: 2, 12: 2, 14: 2}
    girder = {"strength": "12.1 ksi", "modulus": "4680 ksi", "unit_weight": "164 pcf"}
    # The strength at release that gives its measured modulus of 4,380 ksi.
    cylinders = [{"age": "1 day", "strength": f"{12.1 * (4380 / 4680) ** 2} ksi"}]
    deck = {"strength": "5 ksi", "modulus": "4000 ksi"}
    return {
        "format": 1,
        "id": "girder-one",
        "spans": ["1578 in"],
        "relative_humidity": "70 %",
        "concrete": {
            "girder": {"cast": "2000-01-01T00:00:00", "cylinders": cylinders, **girder},
            "deck": {"cast": "2000-07-19T00:00:00", **deck},
        },
        "girder": {
            "lines": ["I"],
            "outline": [{"height": f"{y} m", "width": f"{b} m"} for y, b in SHAPE.points],
            "concrete": "girder",
            "released": "2000-01-02T00:00:00",
            "end_projection": "7.5 in",
            "strands": [{"count": n, "height": f"{y} in", **strand} for y, n in rows.items()],
        },
        "haunch": {"height": "1 in", "width": "30 in", "concrete": "deck"},
        "deck": {
            "type": "cast-in-place",
            "width": "48 in",
            "thickness": "9 in",
            "concrete": "deck",
            "placed": "2000-07-19T00:00:00",
            "composite": "2000-07-21T00:00:00",
        },
        "loads": [
            {"name": x, "force": "17.5 kip", "x": x, "applied": "2001-08-15T00:00:00"}
            for x in ("729 in", "849 in")
        ],
    }


def _wyffels() -> Iterator[Comparison]:
    name = "The twin's load to reopen a crack after 593 days, against that measured"
    remark = (
        "Release at one day, 70% humidity and the deck's 5 ksi are assumed. One kip on each "
        "actuator is about 1.2 ksi of prestress, so the load magnifies the error of the loss. The "
        "report's own model, with the loss that embedded gauges gave, also kept the crack shut: "
        "it puts the difference down to heat before the strands bonded. Without the measured "
        "modulus at release, the models give from −8 to 13 kip."
    )
    case = Case(SUBJECT, name, WYFFELS + "section 4.3, Girder I", 0.20, remark)
    for variant, bridge in _variants(_girder_one()):
        tested = bridge.concrete["girder"].cast + 593 * DAY
        state = predict(bridge, tested, _GAUGE - BEARING)[0]
        assert state.girder_bottom is not None
        assert state.girder_top is not None
        gradient = (state.girder_top - state.girder_bottom) / SHAPE.top
        load = -(state.girder_bottom + gradient * STRESS_HEIGHT) / TEST_1.stress_per_kip(_GAUGE)
        miss = "Unsafe: the girder had lost more."
        yield case.row(f"{variant} (kip)", 6.4, float(load), miss=miss)


def comparisons() -> Iterator[Comparison]:
    yield from _barr()
    yield from _wyffels()
