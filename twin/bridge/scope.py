"""Structures that the model does not describe, refused by name before anything else is read."""

import re
from collections.abc import Iterator, Mapping
from math import degrees, radians
from typing import Any

from twin.bridge.fields import KeyPath, KeyProblem

GREATEST_SKEW = radians(20)
SENSORS_ALONE = (
    "A file of sensors alone, with no key that describes the structure, monitors any structure "
    "without a twin: see docs/sensors-alone.md"
)
_SCOPE = (
    "Spanwatch analyses straight I- or T-girders on bearings, under a concrete deck that acts "
    f"with them. {SENSORS_ALONE}"
)
# What users would write, as a key or as the name of a type, and what to call it in the refusal.
_OUTSIDE = {
    r"curved?|curvature|radius": "a curved bridge",
    r"box|boxes|tub|cells?|multicell": "a box girder",
    r"segments?|segmental": "a segmental bridge",
    r"stays?|stayed|cables?|extradosed|pylons?": "a cable-stayed bridge",
    r"suspension": "a suspension bridge",
    r"arch|arches": "an arch",
    r"truss|trusses": "a truss",
    r"integral|monolithic|fixed|portal": "an integral or framed bridge",
    r"hinges?|cantilevers?|gerber|drop in": "a bridge with hinges or cantilevers",
    r"link slabs?": "a link slab",
    r"non ?composite": "a non-composite deck",
    r"orthotropic|grid": "a steel deck",
    r"voided|hollow|^(flat |solid )?slab( bridge)?$": "a slab bridge",
    r"timber|wood|glulam|frp|masonry": "a structure of timber, FRP or masonry",
    r"external": "an external tendon",
}
_TYPE_KEYS = ("structure", "type", "shape", "material", "abutments", "piers", "alignment")


def check_scope(document: Mapping[str, Any]) -> None:
    for path, table in _structural_tables(document):
        for key, value in table.items():
            words = [key, value] if key in _TYPE_KEYS and isinstance(value, str) else [key]
            if key == "composite" and value is False:
                words = ["noncomposite"]
            if key == "curve" and "tendons" in path:
                continue
            if name := next(filter(None, map(_named, words)), None):
                raise KeyProblem((*path, key), f"{name} is outside the model's scope. {_SCOPE}")


def check_skew(skew: float) -> None:
    if abs(skew) > GREATEST_SKEW + 1e-9:
        raise KeyProblem(
            "skew",
            f"a heavily skewed bridge ({abs(degrees(skew)):.3g}°) is outside the model's scope, "
            f"which ends at {degrees(GREATEST_SKEW):g}° from square. A square bridge has 0°. "
            f"{SENSORS_ALONE}",
        )


def _named(written: str) -> str | None:
    words = re.sub(r"[^a-z]+", " ", written.lower()).strip()
    found = (name for pattern, name in _OUTSIDE.items() if re.search(rf"\b({pattern})\b", words))
    return next(found, None)


def _structural_tables(document: Mapping[str, Any]) -> Iterator[tuple[KeyPath, Mapping[str, Any]]]:
    yield (), document
    for name in ("girder", "deck", "continuity"):
        if isinstance(table := document.get(name), dict):
            yield (name,), table
            for key in ("variants", "tendons"):
                entries = table[key] if isinstance(table.get(key), list) else []
                yield from (((name, key, i), e) for i, e in enumerate(entries) if type(e) is dict)
