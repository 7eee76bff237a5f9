"""What pre-release cracks cost a girder line in camber and in cracking load."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from twin.cracking.cracking_load import FirstCrack, first_crack
from twin.cracking.pre_release import geometric_camber
from twin.line.stations import service_stations
from twin.prediction.question import Question, middles


class CamberLost(NamedTuple):
    span: int  # from 1
    without_cracks: float
    lost: float
    lost_by_geometry: float


def camber_lost(question: Question) -> Iterator[CamberLost]:
    """Return the midspan camber at release and its loss (m), for each span that has a crack."""
    line = question.line_at(question.latest, middles(question.bridge))
    bridge, history = line.bridge, line.history
    for span, middle in enumerate(line.x):
        if here := [effect.crack for effect in line.top_cracks_in_span(middle)]:
            girder = bridge.girder_at(question.line, middle)
            whole = -history.at(history.deflection, girder.first_loaded)[0, 0, span]
            geometric = geometric_camber(
                whole,
                bridge.spans[span],
                axis_depth=girder.section.top - girder.section.centroid,
                crack_depth=float(np.mean([crack.depth for crack in here])),
                total_width=sum(crack.width for crack in here),
            )
            yield CamberLost(span + 1, whole, line.crack_deflection(middle), whole - geometric)


def cracking_loads(question: Question, instant: float) -> Iterator[tuple[FirstCrack, FirstCrack]]:
    """Return each span's first crack, without and with its pre-release cracks.

    Loads are multiples of the line's share of HL-93.
    """
    line = question.line_at(instant, service_stations(question.bridge, question.line))
    mesh, sustained = line.member.mesh, line.sustained_stress("girder", 0.0)
    without = sustained - line.crack_stress(line.x, 0.0)
    clear = mesh.from_bearing[mesh.stations] > line.bridge.girder_depth / 2
    _, per_load = line.traffic_stress("girder", 0.0)
    for span, middle in enumerate(middles(line.bridge)):
        here, rupture = clear & (mesh.span_of(line.x) == span), line.rupture[line.station(middle)]
        whole, cracked = (
            first_crack(line.x[here], stress[here], per_load[here], rupture)
            for stress in (without, sustained)
        )
        yield whole, cracked
