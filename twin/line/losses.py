"""The loss of stress in a girder line's bonded strands: the twin's, and the codes' estimates."""

import numpy as np

from twin.analysis.member import Event
from twin.line.girder_line import GirderLine
from twin.losses import LOSS_METHODS
from twin.losses.breakdown import Losses
from twin.losses.section import Deck, PretensionedSection, Strands
from twin.units import DAY


def bonded_strands(line: GirderLine, station: int) -> Strands | None:
    """Return the strands that are bonded at a station, lumped, as they were just before release."""
    if not (areas := _strand_areas(line, station)):
        return None
    here, layers = line.in_mesh(station), [line.member.steel[index] for index in areas]
    values = [(layer.height[here], layer.initial_stress, layer.modulus) for layer in layers]
    height, stress, modulus = np.average(np.array(values), 0, list(areas.values()))
    rows = line.bridge.girder_at(line.name, line.x[station]).strands
    row = max(rows, key=lambda row: row.total_area)
    return Strands(sum(areas.values()), height, stress, modulus, row.strength, row.relaxation)


def strand_stress(line: GirderLine, station: int, instant: float) -> float:
    """Return the twin's mean stress (Pa) in those strands, at the line's instant or earlier."""
    areas, history = _strand_areas(line, station), line.history
    stresses = [history.at(history.layer_stress(index), instant)[0, 0, station] for index in areas]
    return float(np.average(stresses, weights=list(areas.values())))


def codes_cover(line: GirderLine) -> bool:
    """Return False with a former deck or a stressed girder tendon, which the formulas leave out."""
    stressed = any(tendon.stressed <= line.instant for tendon in line.bridge.girder.tendons)
    return not (stressed or line.bridge.former_deck)


def code_losses(line: GirderLine, station: int) -> dict[str, Losses]:
    """Return the losses (Pa) by each method's name; none where the methods do not apply."""
    strands = bonded_strands(line, station)
    if strands is None or not codes_cover(line):
        return {}
    section = _pretensioned_section(line, station, strands)
    return {name: method(section) for name, method in LOSS_METHODS.items()}


def _strand_areas(line: GirderLine, station: int) -> dict[int, float]:
    """By index into the member's steel."""
    here, layers = line.in_mesh(station), enumerate(line.member.steel)
    return {i: float(s.area[here]) for i, s in layers if s.kind == "strands" and s.area[here] > 0}


def _pretensioned_section(line: GirderLine, station: int, strands: Strands) -> PretensionedSection:
    bridge, member, history, instant = line.bridge, line.member, line.history, line.instant
    here, now = line.in_mesh(station), line.event
    girder, *others = (part for part in member.parts if part.present[here])
    assert girder.material.model

    def age(time: float) -> float:
        return (time - girder.material.cast) / DAY

    def moment(by: Event) -> float:
        acting = (load for load in member.loads if load.applied <= by < load.removed)
        return float(sum(load.moment[here] for load in acting))

    own_weight, deck = moment(girder.joins), None
    if bridge.deck and instant >= bridge.deck.placed:
        slab = next(part for part in others if part.role == "deck")
        assert slab.material.model
        outline, joined = slab.outlines[0][1], min(slab.composite, now)
        at_joining = history.at(history.stress("deck", outline.centroid), joined.time)
        deck = Deck(
            outline=outline,
            concrete=slab.material.model,
            girder_age=age(bridge.deck.placed),
            age=(slab.composite.time - slab.material.cast) / DAY,
            moment=moment(joined) - own_weight,
            superimposed_moment=moment(now) - moment(joined),
            precompression=-float(np.nan_to_num(at_joining[0, 0, station])),
        )
    return PretensionedSection(
        girder=girder.outlines[0][1],
        concrete=girder.material.model,
        strands=strands,
        self_weight_moment=own_weight,
        transfer_age=age(girder.joins.time),
        final_age=age(instant),
        deck=deck,
    )
