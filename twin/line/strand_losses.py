"""Pretensioned strands that are cut or corroded, and the prestress that they let go."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from twin.analysis.elastic import ElasticMember, Response
from twin.analysis.factors import Ensemble
from twin.analysis.history import History
from twin.analysis.member import Event, Member, Order
from twin.analysis.prestress import transfer_length
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.bridge.girder import Girder
from twin.bridge.rating import StrandLoss


def known_losses(bridge: Bridge, line: str, instant: float) -> list[StrandLoss]:
    """Return the line's losses that had been found by `instant`. One without a date always has."""
    return [
        loss
        for loss in bridge.rating.strand_losses
        if loss.line == line and (loss.found is None or loss.found <= instant)
    ]


def strand_breaks(
    girder: Girder, losses: Sequence[StrandLoss], x: float
) -> list[list[tuple[float, float]]]:
    """Return, for each row, so many strands and how far (m) from `x` they are broken.

    Each loss is of other strands than the nearer ones, which is on the safe side.
    """
    rows = girder.strands
    breaks: list[list[tuple[float, float]]] = [[] for _ in rows]
    lowest_first = sorted(range(len(rows)), key=lambda index: rows[index].height)
    away = {loss: max(loss.extent[0] - x, x - loss.extent[1], 0.0) for loss in losses}
    for loss in sorted(losses, key=away.__getitem__) if rows else ():
        count = loss.count
        for index in lowest_first if loss.row is None else [min(loss.row, len(rows)) - 1]:
            taken = min(count, rows[index].count - sum(n for n, _ in breaks[index]))
            if taken > 0:
                breaks[index].append((taken, away[loss]))
                count -= taken
    return breaks


class StrandDamage:
    """What the losses found by `instant` do at a member's stations. All is in SI.

    A broken strand takes up its force again over a transfer length. The force that it has lost is
    released elastically on the section that is left. That is a local effect: it moves no camber
    and no moment at a pier.
    """

    def __init__(
        self, bridge: Bridge, line: str, member: Member, instant: float, ensemble: Ensemble | None
    ) -> None:
        self._bridge, self._line, self._member = bridge, line, member
        self._instant, self._ensemble = instant, ensemble
        self.losses = known_losses(bridge, line, instant)

    def breaks(self, x: float) -> list[list[tuple[float, float]]]:
        """Return the `strand_breaks` of the girder that holds `x` (m)."""
        bridge, span = self._bridge, self._bridge.span_at(x)
        here = [loss for loss in self.losses if bridge.span_at(sum(loss.extent) / 2) == span]
        return strand_breaks(bridge.girder_at(self._line, x), here, x)

    @cached_property
    def lost_area(self) -> Floats:
        """(layers, sections): the area (m²) of each layer that no longer carries force."""
        steel, mesh = self._member.steel, self._member.mesh
        lost = np.zeros((len(steel), len(mesh.x)))
        for at in range(mesh.stations.start, mesh.stations.stop) if self.losses else ():
            x = float(mesh.x[at])
            layers = [i for i, s in enumerate(steel) if s.kind == "strands" and s.full_area[at] > 0]
            rows = self._bridge.girder_at(self._line, x).strands
            for index, row, breaks in zip(layers, rows, self.breaks(x), strict=True):
                bonded, length = steel[index].area[at] / row.total_area, transfer_length(row)
                for count, distance in breaks:
                    regained = distance / length if length else float(distance > 0)
                    lost[index, at] += count * row.area * max(bonded - regained, 0.0)
        return lost

    @cached_property
    def elastic(self) -> ElasticMember:
        """The member under short-term actions, without the strand that is lost."""
        steel, event = list(self._member.steel), Event(self._instant, Order.DAMAGE)
        for index, (layer, lost) in enumerate(zip(steel, self.lost_area, strict=True)):
            if lost.any():
                left = np.maximum(1 - lost / np.where(layer.area > 0, layer.area, 1.0), 0.0)
                steel[index] = replace(layer, losses=(*layer.losses, (event, left)))
        member = replace(self._member, steel=steel) if self.losses else self._member
        return ElasticMember(member, self._instant, self._ensemble)

    def release(self, history: History) -> Response:
        """Return the response, as one case, to the loss of the force that `history` has there."""
        elastic, mesh = self.elastic, self._member.mesh
        forces = np.zeros((1, elastic.stage.part_body.max() + 1, 2, len(mesh.x)))
        for index, layer in enumerate(self._member.steel):
            if self.lost_area[index].any():
                force = self._stress(history, index) * self.lost_area[index, mesh.stations]
                forces[0, 0, :, mesh.stations] += force * layer.lever[:, mesh.stations]
        deformation, _ = elastic.stage.solve(elastic.moduli[None], forces)
        return Response(elastic, deformation, np.zeros((1, len(mesh.x))), None)

    def mean_stress_lost(self, history: History) -> Floats:
        """Return the force that is lost at each station, over the strands' whole area (Pa)."""
        stations = self._member.mesh.stations
        force, area = np.zeros((2, len(history.x)))
        for index, layer in enumerate(self._member.steel):
            if layer.kind == "strands":
                force += self._stress(history, index) * self.lost_area[index, stations]
                area += layer.full_area[stations]
        return np.asarray(force / np.where(area > 0, area, np.nan))

    def _stress(self, history: History, layer: int) -> Floats:
        stress = history.at(history.layer_stress(layer)[:1], self._instant)[0, 0]
        return np.asarray(np.nan_to_num(stress))
