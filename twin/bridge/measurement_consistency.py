"""Whether each measurement is of something that was there to measure on its date."""

from itertools import pairwise

from twin.bridge.description import SLACK, Bridge
from twin.bridge.fields import KeyPath, KeyProblem
from twin.bridge.girder import Girder
from twin.bridge.measurements import Camber, ConcreteStress, Core, InTheWeather, LiftOff
from twin.bridge.references import (
    require_height,
    require_known,
    require_on_bridge,
    require_unique,
)
from twin.times import local


def check_measurements(bridge: Bridge) -> None:
    keyed = [(("measurements", index), each) for index, each in enumerate(bridge.measurements)]
    require_unique(((*key, "id"), each.id) for key, each in keyed if each.id)
    for key, each in keyed:
        require_known((*key, "line"), each.line, bridge.girder.lines, "girder line")
        ready = max(part.first_loaded for part in _girders(bridge, bridge.line(each.line)))
        _require_after(bridge, key, each.at, ready, "the girders first carried load")
        if isinstance(each, InTheWeather):
            _check_place(bridge, key, each)
        if isinstance(each, ConcreteStress):
            _check_stress(bridge, key, each)
        elif isinstance(each, Camber):
            _check_camber(bridge, key, each)
        elif isinstance(each, LiftOff):
            _check_lift_off(bridge, key, each)
        elif isinstance(each, Core):
            _check_core(bridge, key, each)


def _girders(bridge: Bridge, line: str) -> list[Girder]:
    middles = [(start + end) / 2 for start, end in pairwise(bridge.supports)]
    return [bridge.girder_at(line, x) for x in middles]


def _require_after(bridge: Bridge, key: KeyPath, at: float, earliest: float, what: str) -> None:
    if at < earliest:
        raise KeyProblem(
            (*key, "at"),
            f"{local(at, bridge.zone)} is before {what} ({local(earliest, bridge.zone)}); "
            "correct one of the two dates",
        )


def _check_place(bridge: Bridge, key: KeyPath, measured: InTheWeather) -> None:
    if measured.line is None and len(bridge.girder.lines) > 1:
        lines = ", ".join(bridge.girder.lines)
        raise KeyProblem((*key, "line"), f"is missing; name the nearest of {lines}")
    require_on_bridge(bridge, (*key, "x"), measured.x)
    for index, each in enumerate(measured.temperatures):
        within = (*key, "temperatures", index, "height")
        require_height(bridge, within, each.height, (0, bridge.depth), "section")


def _check_stress(bridge: Bridge, key: KeyPath, stress: ConcreteStress) -> None:
    require_height(bridge, (*key, "height"), stress.height, (0, bridge.depth), "section")
    part = bridge.part_at(stress.height)
    if part == "haunch":
        raise KeyProblem(
            (*key, "height"), "lies in the haunch; use a height in the deck or the girder"
        )
    if part == "deck" and bridge.deck:
        ready = bridge.deck.placed if bridge.deck.type == "precast" else bridge.deck.composite
        _require_after(bridge, key, stress.at, ready, "the deck first carried load")
    elif bridge.girder.material == "steel":
        raise KeyProblem((*key, "height"), "lies in a steel girder; use a height in the deck")


def _check_camber(bridge: Bridge, key: KeyPath, camber: Camber) -> None:
    if bridge.girder.material == "steel":
        raise KeyProblem(
            (*key, "kind"),
            "a steel girder's camber is mostly what its maker cut into it, which the twin does "
            "not know; remove this measurement",
        )
    if min(abs(camber.x - support) for support in bridge.supports) < SLACK:
        raise KeyProblem((*key, "x"), "is at a support, where camber is zero; use one in a span")


def _check_lift_off(bridge: Bridge, key: KeyPath, lift_off: LiftOff) -> None:
    names = [tendon.id for tendon in bridge.tendons]
    require_known((*key, "tendon"), lift_off.tendon, names, "tendon")
    tendon = bridge.tendon(lift_off.tendon)
    _require_after(bridge, key, lift_off.at, tendon.stressed, f"{tendon.id} was stressed")
    if tendon.is_removed(lift_off.at):
        raise KeyProblem((*key, "at"), f"{tendon.id} had been removed by then; correct the time")
    if any(restressing.at == lift_off.at for restressing in tendon.restressed):
        raise KeyProblem(
            (*key, "at"), f"is just when {tendon.id} was restressed; give an hour before or after"
        )
    if tendon.is_grouted(lift_off.at):
        raise KeyProblem(
            (*key, "tendon"),
            f"{tendon.id} was grouted by then, so its anchor does not show its force; "
            "measure the concrete's stress instead",
        )
    if lift_off.value > tendon.strength * tendon.area:
        breaking = bridge.display["force"](tendon.strength * tendon.area)
        raise KeyProblem(
            (*key, "value"), f"would break a strand, at {breaking}; give the force on one strand"
        )
    start, end = tendon.extent(bridge.length)
    if lift_off.x is not None and not start - SLACK <= lift_off.x <= end + SLACK:
        show = bridge.display["position"]
        raise KeyProblem(
            (*key, "x"), f"is beyond {tendon.id}, which runs from {show(start)} to {show(end)}"
        )


def _check_core(bridge: Bridge, key: KeyPath, core: Core) -> None:
    require_known((*key, "concrete"), core.concrete, bridge.concrete, "concrete")
    require_on_bridge(bridge, (*key, "x"), core.x)
    if core.height is not None:
        require_height(bridge, (*key, "height"), core.height, (0, bridge.depth), "section")
    concrete = cored_concrete(bridge, core)
    if concrete is None:
        raise KeyProblem((*key, "height"), "lies in a steel girder; use a height in the deck")
    if not lines_with(bridge, concrete):
        raise KeyProblem((*key, "concrete"), f'no part of the bridge is made of "{concrete}"')
    _require_after(bridge, key, core.at, bridge.concrete[concrete].cast, f"{concrete} was cast")


def cored_concrete(bridge: Bridge, core: Core) -> str | None:
    """Return the name of the concrete that a core came from, or None if its place is in steel."""
    if core.concrete is not None or core.x is None or core.height is None:
        return core.concrete
    return bridge.concrete_at(bridge.line(core.line), core.x, core.height)


def lines_with(bridge: Bridge, concrete: str) -> list[str]:
    """Return the girder lines that have, or once had, a part made of `concrete`."""
    if concrete in (
        *(deck.concrete for deck in bridge.decks),
        *(h.concrete for h in bridge.haunches),
    ):
        return list(bridge.girder.lines)
    return [
        line
        for line in bridge.girder.lines
        if any(girder.concrete == concrete for girder in _girders(bridge, line))
    ]
