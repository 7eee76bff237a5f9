"""The `Section` that a staged analysis leaves at one station and instant."""

from math import inf

import numpy as np

from twin.analysis.creep_chain import elastic_modulus
from twin.analysis.factors import Ensemble
from twin.analysis.history import History
from twin.analysis.member import Event, Order
from twin.arrays import Floats
from twin.errors import InputError
from twin.sections.elastic import ConcretePart, Section, SteelLayer


def section_at(
    history: History, station: int, instant: float, ensemble: Ensemble | None = None
) -> Section:
    """Return it with its sustained stresses (Pa) and short-term moduli, before any crack.

    `station` indexes `history.x`, and `ensemble` is the one that was analysed. Only what acts with
    the girder is included. An unbonded tendon is no layer: its force is in the concrete's stress.
    """
    member, now = history.member, Event(instant, Order.DAMAGE, 1)
    here = member.mesh.stations.start + station

    def sustained(series: Floats) -> float:
        return float(history.at(series[:1, :, station], instant)[0, 0])

    parts: dict[int, ConcretePart] = {}
    for index, part in enumerate(member.parts):
        outline = next((outline for where, outline in part.outlines if where[here]), None)
        if outline and part.composite <= now < part.leaves:
            modulus = elastic_modulus(part.material, np.array([instant]), ensemble or Ensemble())
            faces = (sustained(history.stress(part.role, y)) for y in (outline.bottom, outline.top))
            parts[index] = ConcretePart(outline, float(modulus[0, 0]), *faces)
    if not parts or any(np.isnan(part.bottom_stress) for part in parts.values()):
        raise InputError("the analysis has no loaded girder at that station and time")
    steel = tuple(
        SteelLayer(
            height=float(layer.height[here]),
            area=area,
            modulus=layer.modulus,
            stress=sustained(history.layer_stress(index)),
            yield_strength=layer.relaxation.yield_strength if layer.relaxation else inf,
        )
        for index, layer in enumerate(member.steel)
        if layer.host in parts
        and layer.bonds <= now
        and (area := float((layer.area * layer.remaining(now))[here])) > 0
    )
    return Section(tuple(parts.values()), steel)
