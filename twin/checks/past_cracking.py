"""Where permanent loads and shrinkage alone crack concrete that is analysed as uncracked."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from twin.analysis.assembly import build_member, distinct_lines
from twin.analysis.stepping import analyse
from twin.bridge import Bridge
from twin.line.stations import clear_of_bearings, service_stations
from twin.line.strengths import rupture_of
from twin.times import local_date


class _Tension(NamedTuple):
    ratio: float  # to the modulus of rupture at that age
    stress: float
    role: str
    line: str
    x: float
    at: float


def cracking_warnings(bridge: Bridge) -> Iterator[str]:
    """For each part, at its worst from release to the end of service life."""
    lines = dict.fromkeys(distinct_lines(bridge).values())
    found = sorted(tension for line in lines for tension in _tensions(bridge, line))
    show = bridge.display["concrete_stress"]
    for worst in {tension.role: tension for tension in found if tension.ratio > 1}.values():
        yield (
            f"{worst.role}: sustained tension is about {show(worst.stress)} on {worst.line} at "
            f"x = {bridge.display['position'](worst.x)} by {local_date(worst.at, bridge.zone)}, "
            f"above its modulus of rupture of {show(worst.stress / worst.ratio)}; it will crack, "
            "but it is analysed as uncracked"
        )


def _tensions(bridge: Bridge, line: str) -> Iterator[_Tension]:
    """A coarse analysis serves for a warning, and every `predict` and page waits for it."""
    x = service_stations(bridge, line)
    member = build_member(bridge, line, x[clear_of_bearings(bridge, x)], segments_per_span=2)
    history = analyse(member, bridge.end_of_life, steps_per_decade=2)
    times = history.timeline.ends
    for part in member.parts:
        if part.material.model is None:
            continue
        stress = np.maximum(*(history.stress(part.role, y)[0] for y in history.faces(part.role)))
        stress = np.where(part.present[member.mesh.stations], np.nan_to_num(stress), 0.0)
        ratio = stress / np.array([[rupture_of(bridge, part.material, at)] for at in times])
        step, at = np.unravel_index(ratio.argmax(), ratio.shape)
        place = (part.role, line, float(history.x[at]), float(times[step]))
        yield _Tension(float(ratio[step, at]), float(stress[step, at]), *place)
