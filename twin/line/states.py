"""From an analysis to the states of sections, as `predict` and `status` report them."""

from itertools import groupby
from math import isnan

import numpy as np
from numpy.typing import ArrayLike

from twin.analysis.factors import Ensemble
from twin.analysis.history import History
from twin.analysis.member import Role
from twin.analysis.section_state import State
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.errors import InputError
from twin.line.girder_line import GirderLine
from twin.line.strand_losses import StrandDamage
from twin.times import local


def states_from(
    bridge: Bridge,
    line: str,
    history: History,
    instants: ArrayLike,
    ensemble: Ensemble | None = None,
) -> list[State]:
    """Return the states (SI) of the first parameter set, by time and then by station.

    `ensemble` gives the moduli with which the force of lost strand is released; else the file does.
    """
    times = np.atleast_1d(np.asarray(instants, dtype=float))
    deck, girder = history.faces("deck"), history.faces("girder")
    fibres: list[tuple[Role, Floats]] = [
        ("deck", deck[1]),
        ("deck", deck[0]),
        ("girder", girder[1]),
        ("girder", girder[0]),
        ("haunch", np.mean(history.faces("haunch"), axis=0)),
    ]
    series = [
        *(history.stress(*fibre) for fibre in fibres),
        history.mean_stress("strands"),
        history.mean_stress("tendon"),
        history.curvature,
        history.deflection,
    ]
    values = np.array([history.at(one[:1], times)[0] for one in series])
    if bridge.pre_release_cracks:
        cracked = GirderLine(bridge, line, history.x, times.max())
        values[2] += cracked.crack_stress(history.x, girder[1])
        values[3] += cracked.crack_stress(history.x, girder[0])
        values[8] += [cracked.crack_deflection(x) for x in history.x]
    for index, at in enumerate(times.tolist()):
        damage = StrandDamage(bridge, line, history.member, at, ensemble)
        if damage.lost_area.any():
            released = damage.release(history)
            values[:5, index] += [released.stress(*fibre)[0] for fibre in fibres]
            values[5, index] -= damage.mean_stress_lost(history)
            values[7, index] += released.curvature[0]
    if bridge.deck:
        values[:2, times < bridge.deck.placed] = np.nan  # panels are still in the yard
    return [
        State(float(at), line, float(x), *(None if isnan(v) else float(v) for v in values[:, t, s]))
        for t, at in enumerate(times)
        for s, x in enumerate(history.x)
    ]


def predict(
    bridge: Bridge,
    instants: ArrayLike,
    stations: ArrayLike,
    line: str | None = None,
    ensemble: Ensemble | None = None,
) -> list[State]:
    """Return the state (SI) at each instant (s since 1970) and station (m), without any sensor."""
    line = bridge.line(line)
    times = np.atleast_1d(np.asarray(instants, dtype=float))
    if bridge.eras:
        runs = groupby(times.tolist(), bridge.as_at)
        return [s for era, run in runs for s in predict(era, list(run), stations, line, ensemble)]
    girder = GirderLine(bridge, line, stations, times.max(), ensemble)
    first = min(part.joins.time for part in girder.member.parts if part.role == "girder")
    if times.min() < first:
        raise InputError(
            f"{local(times.min(), bridge.zone)} is before the girders carry load; "
            f"ask for {local(first, bridge.zone)} or later"
        )
    return states_from(bridge, line, girder.history, times, ensemble.median() if ensemble else None)
