"""The bridge in elevation, with each joint, tendon and sensor marked by its state.

Positions along the bridge are percentages and heights are px, so it fits any width.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from markupsafe import Markup

from dashboards.kit.markup import WORDS, badge, figure, joined, tag
from dashboards.pages.scales import uncrowded
from dashboards.pages.verdict import sensor_status
from twin.bridge import Bridge
from twin.bridge.sensors import JointGauge, SlipGauge, TendonCell
from twin.checks import registry
from twin.checks.assessment import Assessment
from twin.checks.result import RANK, CheckResult, Status, worst

_TOP, _DEPTH, _ROW = 42, 84, 24  # px: the deck's top, the whole depth, and a tendon's row
_SOFFIT = _TOP + _DEPTH
_WIDTHS = {"wide": 640, "narrow": 310}  # px, the least of each layout
_OVERLAP = 9  # px


def results_at(assessment: Assessment | None, place: str, name: str) -> list[CheckResult]:
    """A joint, a tendon and a gauge may share a name, so the kind of place matters."""
    checks = assessment.checks if assessment else ()
    return [c for c in checks if c.location == name and registry.entry(c.check).place == place]


def elevation(bridge: Bridge, assessment: Assessment | None) -> Markup:
    rows = {tendon.id: _SOFFIT + 66 + _ROW * n for n, tendon in enumerate(bridge.tendons)}
    parts = [
        *_structure(bridge, assessment),
        *_joints(bridge, assessment),
        *_tendons(bridge, assessment, rows),
        *_sensors(bridge, assessment, rows),
    ]
    height = max(rows.values(), default=_SOFFIT + 34) + 12
    name = f"Elevation of {bridge.title}; the tables below give the same states"
    drawing = tag("svg", joined(parts), style=f"height:{height}px", role="img", aria_label=name)
    legend = tag("div", joined(badge(status) for status in RANK), kind="legend")
    said = ["Marks above the deck give each joint's worst check." * bool(bridge.joints)]
    said += [
        "Small marks give the health of the sensors at that point, the worst of any line."
        * bool(bridge.sensors),
        "Depth is exaggerated.",
    ]
    return figure("Elevation", legend + tag("div", drawing, kind="elevation"), " ".join(said))


def _along(bridge: Bridge, x: float) -> str:
    return f"{min(max(x / bridge.length, 0), 1):.2%}"


def _level(bridge: Bridge, height: float) -> float:
    return round(_SOFFIT - _DEPTH * height / bridge.depth, 1)


def _marker(status: Status, x: str, y: float, size: float, says: str) -> Markup:
    shape = tag("use", href=f"#is-{status}", transform=f"scale({size})")
    return tag("svg", tag("title", says) + shape, x=x, y=y, overflow="visible", data_state=status)


def _labels(labels: Sequence[tuple[float, str]], y: float, strong: Iterable[str] = ()) -> Markup:
    """As many as fit, for a wide page and again for a narrow one."""
    bold = set(strong)
    return joined(
        tag(
            "text", text, x=f"{share:.2%}", y=y, kind=f"middle {layout}{' strong' * (text in bold)}"
        )
        for layout, width in _WIDTHS.items()
        for share, text in uncrowded(labels, width)
    )


def is_continuous(bridge: Bridge, assessment: Assessment | None) -> bool:
    """Return whether the spans had been made continuous by the time of the run, if there is one."""
    if bridge.continuity is None or not bridge.continuous_piers:
        return False
    return assessment is None or bridge.continuity.made <= assessment.as_of


def _structure(bridge: Bridge, assessment: Assessment | None) -> Iterator[Markup]:
    top, under = _level(bridge, bridge.girder_depth), _level(bridge, bridge.deck_bottom)
    for index, (left, right) in enumerate(pairwise(bridge.supports)):
        x, width = _along(bridge, left), _along(bridge, right - left)
        kind = f"girder {bridge.girder.material}"
        yield tag("rect", kind=kind, x=x, y=top, width=width, height=round(_SOFFIT - top, 1))
        if index in bridge.continuous_piers and is_continuous(bridge, assessment):
            diaphragm = tag("rect", kind="haunch", x=-3, y=top, width=6, height=_SOFFIT - top)
            yield tag("svg", diaphragm, x=x, overflow="visible")
    yield tag("rect", kind="haunch", y=under, width="100%", height=round(top - under, 1))
    if bridge.deck:
        yield tag("rect", kind="deck", y=_TOP, width="100%", height=round(under - _TOP, 1))
    yield tag("line", kind="dimension", x2="100%", y1=_SOFFIT + 24, y2=_SOFFIT + 24)
    for bearing in bridge.supports:
        support = tag("path", kind="thin", d="M0 0l7 12h-14zM-11 12h22M0 19v10")
        yield tag("svg", support, x=_along(bridge, bearing), y=_SOFFIT, overflow="visible")
    show = bridge.display["position"]
    spans = zip(bridge.supports, bridge.spans, strict=False)
    names = [((x + span / 2) / bridge.length, show(span)) for x, span in spans]
    yield _labels(names, _SOFFIT + 19)


def _joints(bridge: Bridge, assessment: Assessment | None) -> Iterator[Markup]:
    found = {joint: results_at(assessment, "joint", joint.id) for joint in bridge.joints}
    states = {joint: worst(r.status for r in results) for joint, results in found.items()}
    worst_first = sorted(states, key=lambda joint: -RANK[states[joint]])
    for joint in reversed(worst_first):  # so that the worst is drawn on top
        x, bottom = _along(bridge, joint.x), _level(bridge, bridge.deck_bottom)
        yield tag("line", kind="thin", x1=x, x2=x, y1=_TOP - 8, y2=bottom)
        says = [f"Joint {joint.id}, x = {bridge.display['position'](joint.x)}"]
        says += [f"{registry.entry(r.check).name}: {WORDS[r.status]}" for r in found[joint]]
        yield _marker(states[joint], x, _TOP - 16, 1.05, "\n".join(says))
    alarming = (joint.id for joint in states if states[joint] in ("warning", "critical"))
    yield _labels([(j.x / bridge.length, j.id) for j in worst_first], _TOP - 29, alarming)


def _tendons(
    bridge: Bridge, assessment: Assessment | None, rows: dict[str, int]
) -> Iterator[Markup]:
    for tendon in bridge.tendons:
        results, y = results_at(assessment, "tendon", tendon.id), rows[tendon.id]
        status = worst(result.status for result in results)
        start, end = tendon.extent(bridge.length)
        ends = {"x1": _along(bridge, start), "x2": _along(bridge, end), "y1": y, "y2": y}
        yield tag("line", kind=f"tendon {status}", **ends)
        grouted = assessment and tendon.is_grouted(assessment.as_of)
        unchecked = "grouted, force not checked" if grouted else "force not checked"
        if assessment and assessment.as_of < tendon.stressed:
            unchecked = "not yet stressed"
        elif assessment and tendon.is_removed(assessment.as_of):
            unchecked = "removed"
        says = f"Tendon {tendon.id}: {WORDS[status] if results else unchecked}"
        middle = _along(bridge, (start + end) / 2)
        yield tag("text", says, x=middle, y=y - 6, kind="middle" + " strong" * bool(results))
        if results:
            mark = tag("use", href=f"#is-{status}", x=round(-3.3 * len(says) - 14), y=-10)
            yield tag("svg", mark, x=middle, y=y, overflow="visible")


def _points(bridge: Bridge, rows: dict[str, int]) -> dict[str, tuple[float, float]]:
    """Return the x in m and the level in px of each sensor whose file gives it a position."""
    points = {
        sensor.id: (sensor.x, _level(bridge, sensor.height))
        for sensor in bridge.sensors
        if sensor.x is not None and sensor.height is not None
    }
    joints = {joint.id: joint.x for joint in bridge.joints}
    for gauge in bridge.sensors_of(JointGauge):
        if gauge.joint in joints and gauge.height is not None:
            points[gauge.id] = joints[gauge.joint], _level(bridge, gauge.height)
    for slip in bridge.sensors_of(SlipGauge):
        if slip.x is not None:
            points[slip.id] = slip.x, _level(bridge, bridge.girder_depth)
    return points | {cell.id: (cell.x, rows[cell.tendon]) for cell in bridge.sensors_of(TendonCell)}


def _sensors(
    bridge: Bridge, assessment: Assessment | None, rows: dict[str, int]
) -> Iterator[Markup]:
    health = {sensor.id: sensor for sensor in assessment.sensors} if assessment else {}
    groups: dict[tuple[float, float], list[tuple[Status, str]]] = {}
    for sensor_id, (x, y) in _points(bridge, rows).items():
        sensor = bridge.sensor(sensor_id)
        near = (
            p for p in groups if abs(p[0] - x) < bridge.length / 150 and abs(p[1] - y) < _OVERLAP
        )
        known = health.get(sensor.id)
        groups.setdefault(next(near, (x, y)), []).append(
            (
                sensor_status(known) if known else "unknown",
                f"{sensor.id} ({sensor.type}): {known.health if known else 'unknown'}",
            )
        )
    states = {place: worst(status for status, _ in members) for place, members in groups.items()}
    for x, y in sorted(groups, key=lambda place: RANK[states[place]]):
        says, status = "\n".join(words for _, words in groups[x, y]), states[x, y]
        yield _marker(status, _along(bridge, x), y, 0.75 if status == "ok" else 0.9, says)
