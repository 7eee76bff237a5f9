"""A bridge page's content, in order. A new section is one function and one line here."""

from collections.abc import Iterator

from dashboards.kit.markup import Chapter
from dashboards.pages import catalogue, checks, measurements, records
from dashboards.pages.elevation import elevation
from dashboards.pages.joints import joints_section
from dashboards.pages.sensors import sensors_section
from dashboards.pages.stresses import stresses_section
from dashboards.pages.tiles import tiles
from dashboards.pages.traffic import fatigue_section
from dashboards.pages.verdict import sensor_status
from dashboards.pages.view import BridgeRun, BridgeView, TwinRun
from twin.bridge import Bridge
from twin.checks import registry
from twin.checks.result import RANK

# Each with the words that its checks have in their names: one that shows an alarm comes first.
_OF_A_RUN = {
    joints_section: ("precompression",),
    measurements.tendons_section: ("tendon-force",),
    measurements.movement_section: ("opening", "movement", "slip"),
    stresses_section: (),
    fatigue_section: ("range", "fatigue", "axis"),
    measurements.strain_section: ("strain",),
    measurements.temperature_section: (),
    sensors_section: (),
    records.calibration_section: (),
}


def _sections_of(run: TwinRun) -> list[Chapter | None]:
    alarms = [c for c in run.assessment.checks if c.status in ("warning", "critical")]
    urgency = {
        section: max(
            (RANK[c.status] for c in alarms if any(w in c.check for w in words)), default=0
        )
        for section, words in _OF_A_RUN.items()
    }
    return [section(run) for section in sorted(urgency, key=lambda section: -urgency[section])]


def bridge_content(view: BridgeView) -> dict[str, object]:
    bridge, assessment = view.bridge, view.standing.assessment
    structure = view.structure
    run: BridgeRun | None = None
    sections: list[Chapter | None] = []
    if structure and assessment:
        run = TwinRun(view, structure, assessment)
        sections += _sections_of(run)
    elif bridge and assessment:
        run = BridgeRun(view, bridge, assessment)
        sections.append(sensors_section(run))
    sections += [records.alerts_section(view), records.tests_section(view)]
    if assessment:
        sections += [checks.checks_section(bridge, assessment)]
        sections += [checks.design_section(bridge, assessment)]
    return {
        "description": _description(structure) if structure else "",
        "notes": list(_notes(view)),
        "tiles": list(tiles(run)) if run else [],
        "elevation": elevation(structure, assessment) if structure else None,
        "sections": [*filter(None, sections), records.inputs_section(view)],
    }


def _description(bridge: Bridge) -> str:
    girder, count = bridge.girder, catalogue.counted
    words = [
        count(len(bridge.spans), "continuous span" if bridge.continuous_piers else "span"),
        count(len(girder.lines), f"{girder.shape or girder.material} girder line"),
        f"{bridge.deck.type} deck" if bridge.deck else "no deck",
    ]
    return ", ".join(words)


def _notes(view: BridgeView) -> Iterator[str]:
    """What the state alone would not tell."""
    assessment, active = view.standing.assessment, [a for a in view.alerts if a.active]
    for alert in active:
        if alert.kind == "service" and alert.evidence not in view.standing.reason:
            yield f"Spanwatch itself has a fault, {alert.subject}: {alert.evidence}"
    if assessment is None:
        if view.bridge:
            yield f"BridgeRun `spanwatch monitor {view.standing.id}`, or start `spanwatch up`."
        return
    unconfirmed = {(c.check, c.location) for c in assessment.checks if c.status == "unknown"}
    if lingering := [
        alert.subject
        for alert in active
        if alert.kind == "structure" and (alert.check, alert.location) in unconfirmed
    ]:
        yield f"Still in alert, until a run shows it well clear: {catalogue.listed(lingering)}."
    if faulty := [s.id for s in assessment.sensors if sensor_status(s) == "warning"]:
        yield f"{catalogue.counted(len(faulty), 'sensor')} at fault: {catalogue.listed(faulty, 6)}."
    if exceeded := {c.check: 0 for c in assessment.design_checks if c.status == "critical"}:
        names = "; ".join(registry.entry(check).name.lower() for check in exceeded)
        yield f"Design loads would exceed a limit ({names}). That sets no state: see below."
    if view.bridge and view.file_saved > (view.standing.ran_at or view.now):
        yield "The bridge file was saved after this run. Any change to it counts from the next one."
