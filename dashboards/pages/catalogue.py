"""The results of checks in plain words, and in display units."""

from collections.abc import Sequence
from dataclasses import replace

from twin.bridge import MonitoredBridge
from twin.checks.registry import entry
from twin.checks.result import CheckResult
from twin.units import MPA, DisplayUnit, Shown

_MOST_NAMED = 4


def listed(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def finding(results: Sequence[CheckResult]) -> str:
    """Of results that share a check and a status, without a full stop."""
    status, about = results[0].status, entry(results[0].check)
    names = [result.location for result in results]
    places = f"{about.place}{'s' * (len(names) > 1)} {listed(names)}" if about.place else names[0]
    if status == "unknown":
        return f"{about.name} cannot be confirmed" + (f" for {places}" if about.place else "")
    phrase = about.critical if status == "critical" else about.warning
    return phrase.format(places) if phrase else f"{about.name} is {status} at {listed(names)}"


def unit_of(bridge: MonitoredBridge | None, result: CheckResult) -> DisplayUnit:
    """Its size is in the result's own unit, so that it takes the result's figures as they are."""
    stress: Shown = (
        "steel_stress" if entry(result.check).quantity == "steel_stress" else "concrete_stress"
    )
    known: dict[str, tuple[Shown, float]] = {
        "MPa": (stress, MPA),
        "kN": ("force", 1e3),
        "mm": ("size", 1e-3),
    }
    if bridge and result.unit in known:
        quantity, size = known[result.unit]
        return replace(bridge.display[quantity], size=bridge.display[quantity].size / size)
    decimals = {"": 3, "years": 0, "microstrain": 0}.get(result.unit, 2)
    return DisplayUnit(result.unit.replace("microstrain", "µε"), 1.0, decimals)
