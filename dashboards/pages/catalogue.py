"""The results of checks in plain words."""

from collections.abc import Sequence

from twin.bridge.sensors import Sensor
from twin.checks.registry import entry
from twin.checks.result import CheckResult
from twin.times import duration_in_words
from twin.units import DisplayUnit
from twin.wording import listed

_LIMIT_WORDS = {
    "low": "below {}",
    "high": "above {}",
    "rate": "at a change of {}",
    "rms": "at an RMS above {}",
}


def finding(results: Sequence[CheckResult]) -> str:
    """Of results that share a check and a status, without a full stop."""
    status, about = results[0].status, entry(results[0].check)
    names = [result.location for result in results]
    places = f"{about.place}{'s' * (len(names) > 1)} {listed(names)}" if about.place else names[0]
    if status == "unknown":
        return f"{about.name} cannot be confirmed" + (f" for {places}" if about.place else "")
    phrase = about.critical if status == "critical" else about.warning
    return phrase.format(places) if phrase else f"{about.name} is {status} at {listed(names)}"


def limits_in_words(sensor: Sensor, unit: DisplayUnit) -> str:
    """Return a sentence for each severity of a sensor's limits, in `unit`; "" if it has none."""
    by_severity: dict[str, list[str]] = {}
    for limit in sensor.thresholds:
        words = _LIMIT_WORDS[limit.side].format(unit(limit.value + unit.zero))
        if limit.side == "rate":
            words = _LIMIT_WORDS["rate"].format(
                f"{unit(limit.value)} in {duration_in_words(limit.period)}"
            )
        if limit.persistence:
            words += f" for {duration_in_words(limit.persistence)}"
        by_severity.setdefault(limit.severity.capitalize(), []).append(words)
    return " ".join(f"{severity} {' or '.join(said)}." for severity, said in by_severity.items())
