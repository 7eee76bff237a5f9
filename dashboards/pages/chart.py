"""Charts as inline SVG. The data stretch with the page, while text and strokes keep their size."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from functools import lru_cache

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from dashboards.kit.markup import joined, paragraph, tag
from dashboards.pages.scales import Tick, number_ticks, time_ticks
from twin.arrays import Floats
from twin.units import HOUR, DisplayUnit

# Of the data's own coordinates, which are whole numbers. The script reads them back from the paths.
WIDTH, HEIGHT = 1_000_000, 10_000
_END_ROOM = 0.015
_FAR = 1000  # heights of a plot: a value that is further off its scale is drawn there
_GREY_ROOM = 2  # how far greyed readings may stretch a scale each way, in its own heights
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_KEYS = {"band": "M0 1h22v8H0z", "dots": "M4 5h.1M11 5h.1M18 5h.1", "noted": "M11 0v10"}
_KEYS |= dict.fromkeys(("spread", "bars"), _KEYS["band"])


@dataclass(frozen=True)
class Series:
    """SI units; NaN breaks the line. With `upper` it is a band, and `y` its lower edge.

    `style` holds classes of pages.css. A series that is "greyed" may run off the scale, one
    that is "aside" takes no part in the scale once the plot is zoomed, and one that is "close"
    shows only when it is zoomed to a few weeks.
    """

    style: str
    label: str
    x: ArrayLike
    y: ArrayLike
    upper: ArrayLike | None = None


@dataclass(frozen=True)
class Mark:
    """An upright line on a history, with the words that show under the pointer."""

    at: float
    words: str


@dataclass(frozen=True)
class Scale:
    low: float
    high: float

    @classmethod
    def around(cls, values: Floats, least: float, margin: float = 0.0) -> "Scale":
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        extra = max(least - (high - low), 0) / 2 + margin * (high - low)
        return cls(low - extra, high + extra)

    def share(self, values: ArrayLike) -> Floats:
        return np.asarray((np.asarray(values, float) - self.low) / (self.high - self.low))


def time_chart(
    name: str,
    series: Sequence[Series],
    unit: DisplayUnit,
    zone: tzinfo,
    now: float,
    shaded: Sequence[tuple[float, float]] = (),
    marks: Sequence[Mark] = (),
) -> Markup:
    """Return a history that can be zoomed, with the spans of time in `shaded` on a grey ground.

    `now` is marked if there is a forecast beyond it.
    """
    if (scales := _scales(series, 6 * HOUR, unit)) is None:
        return paragraph("There is nothing to plot yet.", "note")
    across, up = scales
    # Room at the end, where a change in the last hour of years would otherwise be cut off.
    across = Scale(across.low, across.high + _END_ROOM * (across.high - across.low))
    axes = _axes(
        across, time_ticks(across.low, across.high, zone), up, _ticks(up, unit), unit.symbol
    )
    ground = (up.low - _FAR * (up.high - up.low), up.high + _FAR * (up.high - up.low))
    spans = [(max(start, across.low), min(until, now)) for start, until in shaded]
    series = [*(Series("ground aside", "", s, *ground) for s in spans if s[0] < s[1]), *series]
    if 0 < across.share(now) < 0.98:
        axes += _event(across, now, "now")
    extent = (across.low, across.high, up.low / unit.size, up.high / unit.size, now)
    data = {
        "data_extent": " ".join(f"{each:.12g}" for each in extent),
        "data_zone": zone,
        "data_unit": unit.symbol,
        "data_decimals": unit.decimals,
    }
    shown = [mark for mark in marks if across.low <= mark.at <= across.high]
    return _plot(name, series, across, up, axes, data, shown)


def number_chart(
    name: str,
    series: Sequence[Series],
    x_unit: DisplayUnit,
    unit: DisplayUnit,
    events: Sequence[Tick] = (),
    decades: bool = False,
) -> Markup:
    """With `decades`, the values are logarithms."""
    if (scales := _scales(series, x_unit.size * 10**-x_unit.decimals, unit, 0.02)) is None:
        return paragraph("There is nothing to plot yet.", "note")
    across, up = scales
    *x_ticks, (last, label) = _ticks(across, x_unit, 7)
    y_ticks = _ticks(up, unit)
    if decades:
        powers = range(int(np.ceil(up.low)), int(up.high) + 1)
        y_ticks = [(n, str(10**n) if n < 3 else "10" + str(n).translate(_RAISED)) for n in powers]
    axes = _axes(across, [*x_ticks, (last, f"{label} {x_unit.symbol}")], up, y_ticks, unit.symbol)
    axes += joined(_event(across, *event) for event in events)
    return _plot(name, series, across, up, axes, {})


def sparkline(times: Floats, low: Floats, high: Floats, across: Scale) -> Markup:
    series, values = Series("spread", "", times, low, high), np.concatenate([low, high])
    if not np.isfinite(values).any():
        return Markup()
    up = Scale.around(values, 1e-6 * float(np.nanmax(np.abs(values))) + 1e-12, 0.05)
    line = tag("path", kind="spread", d=path(series, across, up, 300, 60))
    box = {"viewBox": "0 0 300 60", "preserveAspectRatio": "none", "aria_hidden": "true"}
    return tag("svg", line, kind="spark", **box)


def path(series: Series, across: Scale, up: Scale, width: int = WIDTH, height: int = HEIGHT) -> str:
    """Each unbroken run is "M x y l dx dy ..."."""
    edges = [series.y] if series.upper is None else [series.y, series.upper]
    x, levels = (
        width * across.share(series.x),
        [height * (1 - up.share(e).clip(-_FAR, _FAR)) for e in edges],
    )
    levels = [level + 0 * x for level in levels]  # a level may be one number
    there = np.flatnonzero(np.isfinite(sum(levels)))
    if series.style == "dots":
        dots = zip(x[there].tolist(), levels[0][there].tolist(), strict=True)
        return "".join(f"M{round(left)} {round(top)}l1 0" for left, top in dots)
    pieces = []
    for run in np.split(there, np.flatnonzero(np.diff(there) > 1) + 1) if there.size else ():
        points = np.column_stack([x[run], levels[0][run]])
        if series.upper is not None:
            points = np.vstack([points, np.column_stack([x[run], levels[1][run]])[::-1]])
        whole = np.rint(points).astype(np.int64)
        steps = " ".join(map(str, np.diff(whole, axis=0).ravel().tolist())) or "1 0"
        pieces.append(f"M{whole[0, 0]} {whole[0, 1]}l{steps}{'' if series.upper is None else 'z'}")
    return "".join(pieces)


def _scales(
    series: Sequence[Series], least_x: float, unit: DisplayUnit, margin: float = 0.0
) -> tuple[Scale, Scale] | None:
    x, y = _points(each for each in series if "greyed" not in each.style)
    grey_x, grey_y = _points(each for each in series if "greyed" in each.style)
    if _points(s for s in series if not {"greyed", "aside"} & set(s.style.split())).size:
        room = _GREY_ROOM * np.ptp(y)
        grey_y = grey_y[(grey_y >= y.min() - room) & (grey_y <= y.max() + room)]
    if not (y := np.concatenate([y, grey_y])).size:
        return None
    unseen = [np.asarray(each.x, float) for each in series if each.style == "unseen"]
    x = np.concatenate([x, grey_x, *unseen])
    least_y = 4 * unit.size * 10**-unit.decimals
    return Scale.around(x, least_x, margin), Scale.around(y, least_y, 0.07)


def _points(series: Iterable[Series]) -> Floats:
    """The x and the y of every point that can be drawn."""
    pairs = [
        np.stack(np.broadcast_arrays(each.x, edge)).astype(float)
        for each in series
        for edge in (each.y, each.upper)
        if edge is not None
    ]
    points = np.concatenate([np.empty((2, 0)), *pairs], axis=1)
    return np.asarray(points[:, np.isfinite(points).all(axis=0)])


def _ticks(scale: Scale, unit: DisplayUnit, most: int = 6) -> list[Tick]:
    ticks = number_ticks(scale.low / unit.size, scale.high / unit.size, most)
    return [(value * unit.size, label) for value, label in ticks]


def _axes(across: Scale, x_ticks: list[Tick], up: Scale, y_ticks: list[Tick], unit: str) -> Markup:
    """The ticks' labels are our own figures and dates, which need no escaping."""
    lines = ""
    for value, label in y_ticks:
        y = f"{(up.high - value) / (up.high - up.low):.2%}"
        lines += f'<line x2="100%" y1="{y}" y2="{y}"/>'
        lines += f'<text x="-6" y="{y}" dy="4" class="end">{label}</text>'
    for value, label in x_ticks:
        share = (value - across.low) / (across.high - across.low)
        x = f"{share:.2%}"
        lines += f'<line x1="{x}" x2="{x}" y2="100%"/>'
        if share < 0.985:  # or it would leave the page
            lines += f'<text x="{x}" y="100%" dy="15" class="middle">{label}</text>'
    lines += '<line x2="100%" y1="100%" y2="100%" class="base"/>'
    # A long unit starts at the plot's edge, so as to stay on the page.
    heading = tag("text", unit, x=-6, y=-7, kind="end strong" if len(unit) < 7 else "strong")
    return heading + Markup(lines)


def _event(across: Scale, x: float, words: str) -> Markup:
    at = f"{across.share(x):.2%}"
    line = tag("line", x1=at, x2=at, y2="100%", kind="event")
    return line + tag("text", words, x=at, y=-4, kind="middle" if across.share(x) > 0.05 else None)


def _plot(
    name: str,
    series: Sequence[Series],
    across: Scale,
    up: Scale,
    axes: Markup,
    data: dict[str, object],
    marks: Sequence[Mark] = (),
) -> Markup:
    drawn = [(each, d) for each in series if (d := path(each, across, up))]
    paths = joined(tag("path", kind=s.style, data_label=s.label or None, d=d) for s, d in drawn)
    named = dict.fromkeys((s.style, s.label) for s, _ in drawn if "close" not in s.style)
    keys = joined(_key(style, label) for style, label in named)
    for mark in marks:
        # It runs far beyond the scale, so that it still crosses the plot when that is zoomed.
        left = round(WIDTH * float(across.share(mark.at)))
        line = f"M{left} {-_FAR * HEIGHT}l0 {2 * _FAR * HEIGHT}"
        paths += tag("path", tag("title", mark.words), kind="noted aside", d=line)
    if marks:
        keys += _key("noted", "Inspection or note")
    box = {"viewBox": f"0 0 {WIDTH} {HEIGHT}", "preserveAspectRatio": "none"}
    layers = tag("svg", axes, kind="axes", aria_hidden="true")
    layers += tag("svg", paths, kind="data", role="img", aria_label=name, **box)
    return tag("div", keys, kind="legend") + tag("div", layers, kind="plot", **data)


@lru_cache(maxsize=256)
def _key(style: str, label: str) -> Markup:
    sample = tag("path", kind=style, d=_KEYS.get(style.split()[0], "M0 5h22"))
    return (
        tag("span", tag("svg", sample, kind="key", aria_hidden="true") + label)
        if label
        else Markup()
    )
