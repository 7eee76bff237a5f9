"""A table of figures, which is printed in a bridge's own units or given as JSON in SI."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import isnan
from typing import Literal

from twin.bridge import Bridge
from twin.times import iso, local
from twin.units import MPA, Shown

Kind = Shown | Literal["text", "time"]
Cell = float | str | None

_JSON_UNITS: dict[Kind, tuple[str, float]] = {
    "position": ("_m", 1.0),
    "size": ("_mm", 1e-3),
    "concrete_stress": ("_mpa", MPA),
    "steel_stress": ("_mpa", MPA),
    "force": ("_kn", 1e3),
    "moment": ("_knm", 1e3),
    "per_length": ("_per_m", 1.0),
    "ratio": ("", 1.0),
}


@dataclass(frozen=True)
class Listing:
    """Cells are SI. None or NaN is a figure that does not exist, and `notes` say why."""

    key: str
    title: str
    columns: dict[str, Kind] = field(default_factory=dict)
    rows: Sequence[Sequence[Cell]] = ()
    notes: Sequence[str] = ()

    def as_json(self) -> dict[str, object]:
        """Return the rows and notes, in the SI multiples that the keys name."""
        keys = [name + _JSON_UNITS.get(kind, ("",))[0] for name, kind in self.columns.items()]
        kinds = self.columns.values()
        rows = [dict(zip(keys, map(_in_json, row, kinds), strict=True)) for row in self.rows]
        return {"rows": rows, "notes": list(self.notes)}

    def as_text(self, bridge: Bridge) -> list[list[str]]:
        """Return the columns' names, their units, and then the rows in the bridge's units."""
        units = {str(kind): unit for kind, unit in bridge.display.items()}

        def shown(cell: Cell, kind: Kind) -> str:
            if cell is None or isinstance(cell, str):
                return cell or "-"
            if isnan(cell):
                return "-"
            if kind == "time":
                return local(cell, bridge.zone)
            return units[kind].number(cell) if kind in units else str(cell)

        kinds = self.columns.values()
        return [
            [name.replace("_", " ") for name in self.columns],
            [units[kind].symbol if kind in units else "" for kind in kinds],
            *(list(map(shown, row, kinds)) for row in self.rows),
        ]


def _in_json(cell: Cell, kind: Kind) -> Cell:
    if cell is None or isinstance(cell, str):
        return cell
    if isnan(cell):
        return None
    if kind == "time":
        return iso(cell)
    return int(cell) if kind == "count" else float(cell) / _JSON_UNITS[kind][1]
