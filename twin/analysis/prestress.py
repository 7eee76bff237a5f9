"""Bars, strands and tendons of a bridge file, as layers of a member."""

from collections.abc import Iterator

import numpy as np

from twin.analysis.member import NEVER, Event, Order, Relaxation, Steel
from twin.analysis.mesh import Mesh
from twin.analysis.post_tensioning import (
    anchored_force,
    jacked_to,
    jacking_force_for,
    tendon_height,
)
from twin.arrays import Floats, Mask
from twin.bridge.girder import Girder
from twin.bridge.steel import Bars, PrestressingSteel, Strands, Tendon, TendonLoss
from twin.codes.aashto_lrfd_2012 import strand_transfer_length
from twin.codes.en_1992_2023 import thermal_loss
from twin.materials.strand import RELAXATION_DIVISOR, relaxation_decades, relaxation_per_decade


def transfer_length(row: Strands) -> float:
    """Return the length (m) in which a row takes up its force: the file's, or else the code's."""
    return strand_transfer_length(row.area) if row.transfer_length is None else row.transfer_length


def strand_kinks(girder: Girder) -> list[float]:
    """Distances from a bearing at which a row's force or slope changes."""
    kinks = []
    for row in girder.strands:
        bond_starts = row.debonded - girder.end_projection
        kinks += [bond_starts, bond_starts + transfer_length(row)]
        kinks += [row.harped.hold_down] if row.harped else []
    return [distance for distance in kinks if distance > 0]


def strand_height(row: Strands, from_bearing: Floats) -> Floats:
    if row.harped is None:
        return np.full(len(from_bearing), row.height)
    heights = [row.harped.end_height, row.height]
    return np.asarray(np.interp(from_bearing, [0, row.harped.hold_down], heights))


def _relaxation(steel: PrestressingSteel, since: float) -> Relaxation:
    return Relaxation(since, steel.yield_strength, RELAXATION_DIVISOR[steel.relaxation])


def bar_layer(bars: Bars, mesh: Mesh, share: Floats | float, host: int, joins: Event) -> Steel:
    area = bars.count * bars.area * share * mesh.between(bars.start, bars.end)
    height = np.full(len(mesh.x), bars.height)
    return Steel("bars", "bars", host, area, area, height, bars.modulus, joins, joins)


def strand_layer(
    row: Strands, girder: Girder, mesh: Mesh, where: Mask, host: int, expansion: float
) -> Steel:
    """Within its transfer length a row acts as a smaller one. `expansion` is the concrete's."""
    bonded_length = mesh.from_bearing + girder.end_projection - row.debonded
    length = transfer_length(row)
    developed = np.clip(bonded_length / length, 0, 1) if length else bonded_length >= 0
    release = Event(girder.first_loaded, Order.RELEASE)
    tensioned = girder.strands_tensioned
    relaxation = _relaxation(row, release.time if tensioned is None else tensioned)
    on_the_bed = relaxation_decades(release.time - relaxation.since) * relaxation_per_decade(
        np.array(row.jacking_stress), relaxation.yield_strength, relaxation.divisor
    )
    on_the_bed += thermal_loss(row.modulus, expansion, girder.curing_temperature_rise)
    return Steel(
        kind="strands",
        name="strands",
        host=host,
        area=row.total_area * where * developed,
        full_area=np.where(where, row.total_area, 0.0),
        height=strand_height(row, mesh.from_bearing),
        modulus=row.modulus,
        joins=release,
        bonds=release,
        initial_stress=row.jacking_stress - float(on_the_bed),
        relaxation=relaxation,
    )


def tendon_layers(
    tendon: Tendon, mesh: Mesh, share: float, host: int, stressed: Event
) -> Iterator[Steel]:
    """Yield a layer for each stressing, which takes the place of the one before it.

    So friction, seating and relaxation start afresh, in the steel that damage has left by then.
    """
    length, spells = float(mesh.supports[-1]), tendon.spells
    whole = tendon.total_area * share * mesh.between(*tendon.extent(length))
    grouted = NEVER if tendon.grouted is None else Event(tendon.grouted, Order.GROUTING)
    removed = NEVER
    if tendon.removed is not None:
        removed = Event(tendon.removed, Order.REMOVAL, stressed.sequence + 1)
    for spell in spells:
        area, jacked, is_last = whole * tendon.share_left(spell.start), tendon, spell == spells[-1]
        if spell.seated_force is not None:
            jacked = jacked_to(tendon, jacking_force_for(tendon, length, spell.seated_force))
        yield Steel(
            kind="tendon",
            name=tendon.id,
            host=host,
            area=area,
            full_area=area,
            height=tendon_height(tendon, mesh.x),
            modulus=tendon.modulus,
            joins=stressed._replace(time=spell.start),
            bonds=grouted if is_last else NEVER,
            initial_stress=anchored_force(jacked, length, mesh.x) / tendon.area,
            relaxation=_relaxation(tendon, spell.start),
            # The mean elastic loss of N strands stressed in turn, AASHTO LRFD (2012) 5.9.5.2.3b.
            anchored_share=(tendon.count - 1) / (2 * tendon.count) if tendon.one_by_one else 0.0,
            losses=tuple(
                (Event(loss.at, Order.DAMAGE), _left_by(loss, tendon, mesh.x))
                for loss in tendon.losses
                if spell.start <= loss.at < spell.end
            ),
            leaves=removed if is_last else stressed._replace(time=spell.end),
            factor=spell.name,
        )


def _left_by(loss: TendonLoss, tendon: Tendon, x: Floats) -> Floats:
    """An unbonded tendon loses force from anchor to anchor; a grouted one beside the break."""
    if loss.x is None or not tendon.is_grouted(loss.at):
        return np.full(len(x), 1 - loss.share)
    return np.asarray(1 - loss.share * np.maximum(1 - np.abs(x - loss.x) / loss.reanchoring, 0))
