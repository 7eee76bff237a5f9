"""The API for a bridge file by itself."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from flows.site import Site, read_bridge
from spanwatch import _operations
from spanwatch._arguments import FilePath, Time, as_path, several, time_text
from spanwatch._results import LoadRating, Prediction

if TYPE_CHECKING:
    from twin.bridge import MonitoredBridge as Description


@dataclass(frozen=True)
class Bridge:
    """A valid bridge file, as it stood when `load_bridge` or `Site.bridge` read it."""

    id: str
    name: str
    timezone: str
    spans_m: tuple[float, ...]
    lines: tuple[str, ...]
    joints: tuple[str, ...]
    sensors: tuple[str, ...]
    _description: Description = field(repr=False)

    @property
    def has_twin(self) -> bool:
        """False for a bridge of sensors alone."""
        return bool(self.spans_m)


def load_bridge(path: FilePath) -> Bridge:
    """Read and validate a bridge file. An `InputError` names the key at fault."""
    return bridge_of(read_bridge(as_path(path)))


def predict(
    bridge: Bridge | FilePath,
    *,
    at: Time | Iterable[Time] | None = None,
    x: str | Iterable[str] | None = None,
    line: str | None = None,
) -> Prediction:
    """Sustained stresses and deflection from a bridge file alone, as `spanwatch predict`.

    `at` is times, or durations after completion such as "75 year"; by default completion, 1 and
    10 years, and the end of service life. `x` is lengths from the first bearing, such as "20 ft";
    by default the middle of each span. `line` is a girder line; by default the first.
    """
    loaded = bridge if isinstance(bridge, Bridge) else load_bridge(bridge)
    return prediction(loaded._description, at, x, line)


def rate(
    bridge: Bridge | FilePath,
    *,
    at: Time | None = None,
    vehicle: str | None = None,
    sheets: bool = False,
) -> LoadRating:
    """Return the LRFR rating factors from a bridge file alone, as `spanwatch rate`.

    `at` is a time, or a duration after completion; by default now. `vehicle` keeps one vehicle's
    factors, and `sheets` adds the calculations.
    """
    loaded = bridge if isinstance(bridge, Bridge) else load_bridge(bridge)
    return load_rating(loaded._description, at, vehicle, sheets)


def load_rating(
    bridge: Description,
    at: Time | None,
    vehicle: str | None,
    sheets: bool,
    calibrated_in: Site | None = None,
) -> LoadRating:
    from twin.bridge import require_twin

    when = None if at is None else time_text(at)
    found = _operations.rate(require_twin(bridge), when, vehicle, calibrated_in)
    document: LoadRating = _operations.plain(found.as_json(sheets))
    return document


def bridge_of(description: Description) -> Bridge:
    from twin.bridge import Bridge as Structure

    structure = description if isinstance(description, Structure) else None
    return Bridge(
        id=description.id,
        name=description.name or description.id,
        timezone=description.timezone,
        spans_m=tuple(structure.spans) if structure else (),
        lines=tuple(structure.girder.lines) if structure else (),
        joints=tuple(joint.id for joint in structure.joints) if structure else (),
        sensors=tuple(sensor.id for sensor in description.sensors),
        _description=description,
    )


def prediction(
    bridge: Description, at: object, x: object, line: str | None, calibrated_in: Site | None = None
) -> Prediction:
    from twin.bridge import require_twin

    times, stations = list(map(time_text, several(at))), list(map(str, several(x)))
    found = _operations.predict(require_twin(bridge), times, stations, line, calibrated_in)
    document: Prediction = _operations.plain(found.as_json())
    return document
