"""The steel of a section as it is today: stressed, developed and perhaps partly lost."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf

from twin.analysis.prestress import transfer_length
from twin.bridge import Bridge
from twin.bridge.steel import Bars, Strands, Tendon
from twin.capacity.section import Layer, Zone
from twin.codes.aashto_lrfd_2012 import developed_stress, strand_development_length
from twin.codes.aashto_lrfd_2020 import bar_development_length
from twin.units import INCH, KSI


@dataclass(frozen=True)
class Present:
    """A layer of the twin's member at one section."""

    area: float
    depth: float
    stress: float
    decompression: float


def bar_layer(
    bars: Bars, present: Present, name: str, x: float, to_end: float, concrete: Zone
) -> Layer:
    """`to_end` is the distance to the end of the concrete that holds the bars."""
    embedded = min([to_end, *(abs(x - end) for end in (bars.start, bars.end) if end is not None)])
    needed = bars.development_length or bar_development_length(
        bars.area,
        bars.strength,
        concrete.strength,
        concrete_below=concrete.outline.top - present.depth,
        density=concrete.density_factor,
    )
    share = embedded / needed
    return Layer(
        "bars", present.area, present.depth, bars.strength, bars.strength, bars.modulus,
        developed=share * bars.strength if share < 1 else inf, name=name,
    )  # fmt: skip


def _prestressed(steel: Strands | Tendon, present: Present, name: str) -> Layer:
    return Layer(
        "bonded", present.area, present.depth, steel.yield_strength, steel.strength, steel.modulus,
        present.stress, present.decompression, name=name,
    )  # fmt: skip


def tendon_layer(
    bridge: Bridge, tendon: Tendon, present: Present, x: float, instant: float
) -> Layer:
    layer = _prestressed(tendon, present, f"Tendon {tendon.id}")
    if tendon.is_grouted(instant):
        return layer
    start, end = tendon.extent(bridge.length)
    span, piers = bridge.span_at(x), bridge.continuous_piers
    hinges = sum(p in piers and start < bridge.supports[p] < end for p in (span, span + 1))
    return replace(layer, kind="unbonded", free_length=end - start, support_hinges=hinges)


def bond_needed(row: Strands, present: Present, depth: float) -> float:
    """Return the length (m) beyond a break in which a strand regains its whole strength."""
    return strand_development_length(row.area, row.strength, present.stress, depth, True)


def extended_strands(row: Strands, present: Present, name: str, broken: float) -> Layer:
    """Return strands that are bent into a diaphragm. They have no prestress there, so act as bars.

    `broken` of them are lost. Debonded strands may not be counted, AASHTO LRFD (2020) 5.12.3.3.9a.
    """
    # Eq. 5.12.3.3.9c-2, in inch and ksi.
    anchored = 0.0 if row.debonded else max(row.extension / INCH - 8, 0.0) / 0.163 * KSI
    return Layer(
        kind="bars",
        area=(row.count - broken) * row.area,
        depth=present.depth,
        yield_strength=min(anchored, row.yield_strength),
        strength=min(anchored, row.yield_strength),
        modulus=row.modulus,
        name=f"{name}, extended",
    )


def strand_layers(
    row: Strands,
    present: Present,
    name: str,
    to_end: float,
    depth: float,
    breaks: Sequence[tuple[float, float]],
) -> Iterator[Layer]:
    """Return a row's sound and broken strands. Beyond a break one bonds as if debonded."""
    transfer = transfer_length(row)

    def bonded(length: float, debonded: bool) -> tuple[float, float]:
        needed = strand_development_length(row.area, row.strength, present.stress, depth, debonded)
        stress = developed_stress(length, transfer, needed, present.stress, row.strength)
        return min(max(length, 0) / transfer, 1) if transfer else 1.0 * (length > 0), stress

    transferred, developed = bonded(to_end - row.debonded, row.debonded > 0)
    whole = _prestressed(row, present, name)
    whole = replace(whole, transferred=transferred, developed=developed)
    sound = float(row.count)
    for count, distance in breaks:
        left = min(bonded(distance, True), (transferred, developed), key=lambda pair: pair[1])
        if left[1] < developed:
            sound -= count
            area, shown = count * row.area, f"{name}, {count:g} damaged"
            yield replace(whole, area=area, transferred=left[0], developed=left[1], name=shown)
    if sound > 1e-9:
        yield replace(whole, area=sound * row.area)
