"""A bridge page's content, in order. A new chapter is one function and one line here."""

from collections.abc import Callable, Iterator

from dashboards.figures import NO_TWIN
from dashboards.kit.markup import Chapter
from dashboards.pages import checks, measurements, records
from dashboards.pages.detection import detection_section
from dashboards.pages.elevation import elevation, is_continuous
from dashboards.pages.joints import joints_section
from dashboards.pages.notes import notes_section
from dashboards.pages.sensor_plots import readings_section
from dashboards.pages.sensors import sensors_section
from dashboards.pages.stresses import stresses_section
from dashboards.pages.tiles import tiles
from dashboards.pages.traffic import fatigue_section
from dashboards.pages.verdict import sensor_status
from dashboards.pages.view import BridgeRun, BridgeView, TwinRun
from twin.checks import registry
from twin.checks.result import RANK
from twin.wording import counted, listed

_Part = Callable[[TwinRun], Chapter | None]
_OF_ANY_BRIDGE = (readings_section, detection_section, sensors_section)
# Each with the words that its checks have in their names: one that shows an alarm comes first.
_OF_A_TWIN: dict[_Part, tuple[str, ...]] = {
    joints_section: ("precompression",),
    measurements.tendons_section: ("tendon-force",),
    measurements.movement_section: ("joint-opening", "joint-movement", "slip"),
    stresses_section: (),
    fatigue_section: ("range", "fatigue", "axis"),
    measurements.strain_section: ("strain",),
    measurements.temperature_section: (),
    readings_section: ("sensor-limit", "unexplained"),
    detection_section: (),
    sensors_section: (),
    records.calibration_section: (),
}


def _chapters_of_a_twin(run: TwinRun) -> list[Chapter | None]:
    alarms = [c for c in run.assessment.checks if c.status in ("warning", "critical")]
    urgency = {
        part: max((RANK[c.status] for c in alarms if any(w in c.check for w in words)), default=0)
        for part, words in _OF_A_TWIN.items()
    }
    return [part(run) for part in sorted(urgency, key=lambda part: -urgency[part])]


def bridge_content(view: BridgeView) -> dict[str, object]:
    """Return the values that the template of a bridge's page takes, beside its verdict."""
    bridge, structure, assessment = view.bridge, view.structure, view.standing.assessment
    run: BridgeRun | None = None
    chapters: list[Chapter | None] = []
    if structure and assessment:
        run = TwinRun(view, structure, assessment)
        chapters += _chapters_of_a_twin(run)
    elif bridge and assessment:
        run = BridgeRun(view, bridge, assessment)
        chapters += [part(run) for part in _OF_ANY_BRIDGE]
    chapters += [records.alerts_section(view), notes_section(view), records.tests_section(view)]
    if assessment:
        chapters += [checks.checks_section(bridge, assessment)]
        chapters += [checks.design_section(bridge, assessment)]
    return {
        "description": _description(view),
        "grave_notes": list(_grave_notes(view)),
        "notes": list(_notes(view)),
        "tiles": list(tiles(run)) if run else [],
        "elevation": elevation(structure, assessment) if structure else None,
        "chapters": [*filter(None, chapters), records.inputs_section(view)],
    }


def _description(view: BridgeView) -> str:
    bridge = view.structure
    if bridge is None:
        return f"{counted(len(view.bridge.sensors), 'sensor')}, no twin" if view.bridge else ""
    girder, continuous = bridge.girder, is_continuous(bridge, view.standing.assessment)
    words = [
        counted(len(bridge.spans), "continuous span" if continuous else "span"),
        counted(len(girder.lines), f"{girder.shape or girder.material} girder line"),
        f"{bridge.deck.type} deck" if bridge.deck else "no deck",
    ]
    return ", ".join(words)


def _grave_notes(view: BridgeView) -> Iterator[tuple[str, str]]:
    """What must be read with any verdict, each with the anchor of its chapter."""
    if view.standing.low_rating:
        yield view.standing.low_rating, "load-tests"
    if view.review and (doubt := view.review.calibration.doubt):
        said = f"The twin's calibration is not trusted: {doubt}."
        yield f"{said} Do not rely on its stresses or forecasts.", "calibration"


def _notes(view: BridgeView) -> Iterator[str]:
    """What the state alone would not tell."""
    assessment, active = view.standing.assessment, [a for a in view.alerts if a.active]
    twinless = view.structure is None if view.bridge else assessment and not assessment.has_twin
    if twinless:
        yield f"{NO_TWIN} The verdict speaks of their readings, not of stresses or capacity."
    elif view.bridge and assessment and not assessment.has_twin:
        yield "This run was made without a twin, before the bridge file described the structure."
    for alert in active:
        if alert.kind == "service" and alert.evidence not in view.standing.reason:
            yield f"Spanwatch itself has a fault, {alert.subject}: {alert.evidence}"
    if assessment is None:
        if view.bridge:
            yield f"Run `spanwatch monitor {view.standing.id}`, or start `spanwatch up`."
        return
    unconfirmed = {(c.check, c.location) for c in assessment.checks if c.status == "unknown"}
    if lingering := [
        alert.subject
        for alert in active
        if alert.kind == "structure" and (alert.check, alert.location) in unconfirmed
    ]:
        yield f"Still in alert, until a run shows it well clear: {listed(lingering)}."
    if faulty := [s.id for s in assessment.sensors if sensor_status(s) == "warning"]:
        yield f"{counted(len(faulty), 'sensor')} at fault: {listed(faulty, 6)}."
    if exceeded := {c.check: 0 for c in assessment.design_checks if c.status == "critical"}:
        names = "; ".join(registry.entry(check).name.lower() for check in exceeded)
        yield f"Design loads would exceed a limit ({names}). That sets no state: see below."
    if view.bridge and view.file_saved > (view.standing.ran_at or view.now):
        yield "The bridge file was saved after this run. Any change to it counts from the next one."
