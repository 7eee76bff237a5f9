"""Stresses, camber and restraint under permanent loads, and a tendon's wobble."""

from collections.abc import Iterator, Sequence

import numpy as np

from spanwatch.listings.listing import Kind, Listing
from twin.analysis.post_tensioning import wobble_from_end_forces
from twin.analysis.section_state import State
from twin.bridge import Bridge
from twin.bridge.fields import choices
from twin.errors import InputError
from twin.line.states import states_from
from twin.prediction.question import Question, middles


def states_listing(states: Sequence[State]) -> Listing:
    """Return a row of stresses and deflection for each state."""
    concrete = ("deck_top", "deck_bottom", "haunch", "girder_top", "girder_bottom")
    columns: dict[str, Kind] = {"at": "time", "x": "position"}
    columns |= dict.fromkeys(concrete, "concrete_stress")
    columns |= {"strand": "steel_stress", "tendon": "steel_stress", "deflection": "size"}
    title = f"Sustained state of {states[0].line}; tension and downward deflection are positive"
    return Listing("states", title, columns, [[getattr(s, c) for c in columns] for s in states])


def camber(question: Question) -> Iterator[Listing]:
    """Return each span's camber at midspan, and its change since completion."""
    bridge = question.bridge
    history = question.line_at(question.latest, middles(bridge)).history
    states = states_from(bridge, question.line, history, [bridge.completed, *question.times])
    rises = -np.array([s.deflection for s in states], float).reshape(-1, len(bridge.spans))
    rows = [
        (at, span + 1, rise, rise - rises[0, span] if at >= bridge.completed else None)
        for at, row in zip(question.times, rises[1:], strict=True)
        for span, rise in enumerate(row)
    ]
    yield Listing(
        "camber",
        f"Camber of {question.line} at midspan; upward is positive",
        {"at": "time", "span": "count", "camber": "size", "since_completion": "size"},
        rows,
    )


def restraint(question: Question) -> Iterator[Listing]:
    """Return the moment at each continuous pier, parted by its cause."""
    history, piers = question.history, question.bridge.continuous_piers
    total, grown = (
        history.at(series, question.times)[0]
        for series in (history.pier_moments, history.grown_pier_moments)
    )
    rows = [
        (at, pier, total[t, p], grown[t, p], total[t, p] - grown[t, p])
        for t, at in enumerate(question.times)
        for p, pier in enumerate(piers)
    ]
    columns: dict[str, Kind] = {"at": "time", "pier": "count"}
    columns |= dict.fromkeys(("moment", "creep_and_shrinkage", "loads_and_stressing"), "moment")
    title = f"Restraint moments of {question.line}; sagging is positive"
    yield Listing("restraint", title, columns, rows, [] if piers else ["No pier is continuous."])


def wobble(bridge: Bridge, readings: Sequence[tuple[str, float, float]]) -> Listing:
    """Return wobble, from a tendon's id and the forces (N) at a strand's live and dead ends."""
    tendons, rows = {tendon.id: tendon for tendon in bridge.tendons}, []
    for name, live, dead in readings:
        if name not in tendons:
            raise InputError(f'{bridge.id} has no tendon "{name}"; {choices(name, tendons)}')
        found = wobble_from_end_forces(tendons[name], bridge.length, live, dead)
        rows.append((name, live, dead, found, tendons[name].wobble))
    columns: dict[str, Kind] = {"tendon": "text", "live_end": "force", "dead_end": "force"}
    columns |= {"wobble": "per_length", "in_the_file": "per_length"}
    return Listing("wobble", "Wobble worked back from load cells", columns, rows)
