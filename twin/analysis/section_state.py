"""The sustained state of a section. It stands apart from the solver, which `status` never loads."""

from dataclasses import dataclass

from twin.stored import stored
from twin.times import iso
from twin.units import MPA

_STRESSES = ("deck_top", "deck_bottom", "girder_top", "girder_bottom", "haunch", "strand", "tendon")
# By its key in JSON and InfluxDB: each figure's field of `State`, and the SI size of its unit.
FIGURES = {f"{name}_mpa": (name, MPA) for name in _STRESSES} | {
    "curvature_per_m": ("curvature", 1.0),
    "deflection_mm": ("deflection", 1e-3),
}


@stored("State")
@dataclass(frozen=True)
class State:
    """SI units. A figure is None where its subject is not there, or not yet."""

    at: float
    line: str
    x: float
    deck_top: float | None
    deck_bottom: float | None
    girder_top: float | None
    girder_bottom: float | None
    haunch: float | None
    strand: float | None
    tendon: float | None
    curvature: float | None
    deflection: float | None

    def as_json(self) -> dict[str, object]:
        document: dict[str, object] = {"at": iso(self.at), "line": self.line, "x_m": self.x}
        for key, (name, size) in FIGURES.items():
            value = getattr(self, name)
            document[key] = None if value is None else value / size
        if absent := [key for key in FIGURES if document[key] is None]:
            document["reasons"] = dict.fromkeys(absent, "not part of this section at this time")
        return document
