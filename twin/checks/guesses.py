"""How far a joint's verdict rests on the ranges in the bridge file."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from twin.bridge import Bridge
from twin.calibration.outlook import JointOutlook, Sway
from twin.checks.result import RANK, Status

_MOST_NAMED = 3


class Reliance(NamedTuple):
    guesses: tuple[str, ...] = ()  # the weightiest first
    deciding: tuple[str, ...] = ()  # those within whose ranges the status would differ
    sentences: str = ""  # each after a space


def reliance(
    bridge: Bridge, joint: JointOutlook, as_of: float, status_of: Callable[[JointOutlook], Status]
) -> Reliance:
    """Return the guesses that move the joint, and those that decide its status, with the words."""
    if not joint.sways:
        return Reliance()
    status, show = status_of(joint), bridge.display["concrete_stress"]
    in_words = {guess.name: guess.ends for guess in bridge.guesses}
    now = {
        sway.guess: [float(np.interp(as_of, joint.times, end)) for end in sway.value]
        for sway in joint.sways
    }
    spread = {name: float(np.ptp([*ends, joint.at(as_of)[0]])) for name, ends in now.items()}
    sways = sorted(joint.sways, key=lambda sway: -spread[sway.guess])
    differing = {}
    for sway in sways:
        lower, upper = (status_of(_at_end(joint, sway, end)) for end in range(2))
        if {lower, upper} != {status}:
            first, last = in_words[sway.guess]
            differing[sway.guess] = (
                f"{lower} with {sway.guess} toward {first}, {upper} toward {last}"
            )
    named = [sway.guess for sway in sways]
    sizes = [f"{name} (worth {show(spread[name])})" for name in named]
    sentences = f" It rests on guesses: {_first_few(sizes, ', ')}."
    if differing:
        cases = _first_few(list(differing.values()), "; ")
        sentences += f" The state depends on them: it would be {cases}."
        return Reliance(tuple(named), tuple(differing), sentences)
    together = {status_of(_all_at_once(joint, now, pick)) for pick in (np.argmin, np.argmax)}
    if others := " or ".join(sorted(together - {status}, key=RANK.__getitem__)):
        sentences += f" No one of them decides the state, but together they could make it {others}."
    return Reliance(tuple(named), tuple(named) if others else (), sentences)


def _at_end(joint: JointOutlook, sway: Sway, end: int) -> JointOutlook:
    return replace(joint, value=sway.value[end], low=sway.low[end])


def _all_at_once(
    joint: JointOutlook, now: dict[str, list[float]], pick: Callable[[list[float]], np.intp]
) -> JointOutlook:
    """The joint with every guess at its worse end, or at its better."""
    shift = sum(sway.value[pick(now[sway.guess])] - joint.value for sway in joint.sways)
    return replace(joint, value=joint.value + shift, low=joint.low + shift)


def _first_few(phrases: Sequence[str], separator: str) -> str:
    more = len(phrases) - _MOST_NAMED
    return separator.join(phrases[:_MOST_NAMED]) + (
        f"{separator}and {more} more" if more > 0 else ""
    )
