"""What the codes' loss formulas expect of the strands at a tested section."""

import numpy as np

from twin.analysis.member import Event, Order, Part
from twin.errors import InputError
from twin.geometry import Outline
from twin.loadtests.model import LineUnderTest
from twin.losses import LOSS_METHODS
from twin.losses.section import Deck, PretensionedSection, Strands
from twin.units import DAY


def code_estimates(model: LineUnderTest, x: float) -> dict[str, float]:
    """Strand stress under permanent load by each method, elastic gains included."""
    try:
        section = _pretensioned(model, x)
    except InputError:
        return {}
    return {
        name: section.strands.stress - method(section).net for name, method in LOSS_METHODS.items()
    }


def _pretensioned(model: LineUnderTest, x: float) -> PretensionedSection:
    member, performed = model.member, model.test.performed
    here = member.mesh.stations.start + model.station(x)
    girder = next(part for part in member.parts if part.role == "girder" and part.present[here])
    assert girder.material.model is not None

    def age(instant: float, part: Part = girder) -> float:
        return (instant - part.material.cast) / DAY

    def outline(part: Part) -> Outline:
        return next(shape for where, shape in part.outlines if where[here])

    def moment(by: Event) -> float:
        return sum(float(w.moment[here]) for w in member.loads if w.applied <= by < w.removed)

    layers = [s for s in member.steel if s.kind == "strands" and s.full_area[here] > 0]
    areas = [float(layer.full_area[here]) for layer in layers]
    row = model.bridge.girder_at(model.line, x).strands[0]
    strands = Strands(
        area=sum(areas),
        height=float(np.average([layer.height[here] for layer in layers], weights=areas)),
        stress=float(np.average([np.mean(s.initial_stress) for s in layers], weights=areas)),
        modulus=row.modulus,
        strength=row.strength,
        relaxation=row.relaxation,
    )
    deck, own_weight = None, moment(girder.joins)
    slabs = [p for p in member.parts if p.role == "deck" and p.composite.time < performed]
    if slabs and slabs[0].material.model:
        slab, joined = slabs[0], slabs[0].composite
        deck = Deck(
            outline(slab), slabs[0].material.model, age(joined.time), age(joined.time, slab),
            moment=moment(joined) - own_weight,
            superimposed_moment=moment(Event(performed, Order.DAMAGE)) - moment(joined),
        )  # fmt: skip
    return PretensionedSection(
        outline(girder), girder.material.model, strands, own_weight, age(girder.joins.time),
        age(performed), deck,
    )  # fmt: skip
