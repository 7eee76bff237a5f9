"""Moments from permanent actions, parted as the load factors need them."""

from dataclasses import dataclass

import numpy as np

from twin.analysis.history import History
from twin.analysis.member import Event, Order
from twin.arrays import Floats
from twin.line.girder_line import GirderLine


@dataclass(frozen=True)
class Permanent:
    """One section's moment or shear."""

    components: float  # DC
    surfacing: float  # DW
    secondary: float  # from post-tensioning a continuous member
    restraint: float  # from creep and shrinkage

    @property
    def total(self) -> float:
        return self.components + self.surfacing + self.secondary + self.restraint


def permanent_moments(line: GirderLine) -> Floats:
    """Return the four parts of `Permanent` (N·m) at each station. They sum to the twin's moment."""
    bridge, member, history, now = line.bridge, line.member, line.history, line.event
    surfaces = bridge.rating.wearing_surfaces
    names = iter(load.name for load in bridge.loads if not load.lines or line.name in load.lines)
    moments = np.zeros((4, len(history.x)))
    for load in member.loads:
        name = next(names) if load.applied.order == Order.LOADING else None
        if load.applied <= now < load.removed:
            surfacing = name is not None and (surfaces is None or name in surfaces)
            if member.continuity < load.applied:
                moments[int(surfacing)] += line.elastic.under_moments(load.moment[None]).moment[0]
            else:
                moments[int(surfacing)] += load.moment[member.mesh.stations]
    if line.continuous_piers:
        moments[2] = _secondary(history, now)
        moments[3] = line.now(history.moment)[0] - moments.sum(axis=0)
    return moments


def _secondary(history: History, now: Event) -> Floats:
    """What each tendon caused at each stressing, less the share of its force lost since."""
    timeline, moment, continuity = history.timeline, history.moment[0], history.member.continuity

    def step_of(event: Event) -> int:
        return int(np.argmax(timeline.event_index == timeline.events.index(event)))

    def caused_by(event: Event) -> Floats:
        return np.asarray(
            (moment[step_of(event)] - moment[step_of(event) - 1]) * (continuity < event)
        )

    by_tendon: dict[str, Floats] = {}
    began: dict[str, Event] = {}
    for index, layer in enumerate(history.member.steel):
        if layer.kind != "tendon" or now < layer.joins:
            continue
        if history.member.parts[layer.host].leaves <= now:
            continue
        began.setdefault(layer.name, layer.joins)
        force, has_left = history.layer_force(index), layer.leaves <= now
        at_last = force[0, step_of(layer.leaves) - 1] if has_left else history.at(force, now.time)
        at_first = force[0, step_of(layer.joins)].sum()
        left = at_last.sum() / at_first if at_first else 0.0
        caused = left * (by_tendon.get(layer.name, 0.0) + caused_by(layer.joins))
        if has_left and layer.leaves.order == Order.REMOVAL:
            # Drawing out a tendon that was stressed on simple spans bends the continuous line.
            caused = (caused + caused_by(layer.leaves)) * (began[layer.name] < continuity)
        by_tendon[layer.name] = caused
    return sum(by_tendon.values(), np.zeros(len(history.x)))
