"""The records behind a page: alerts, the calibration, load tests and the inputs."""

from collections.abc import Sequence
from datetime import tzinfo

from markupsafe import Markup

from dashboards.kit.markup import (
    NONE,
    Chapter,
    badge,
    between,
    bullets,
    folded,
    number,
    paragraph,
    prose,
    quantity,
    table,
    tag,
)
from dashboards.pages.view import BridgeView, TwinRun
from twin.alerts.alert import Alert
from twin.alerts.wording import since_in_words, when
from twin.calibration.calibration import Estimate
from twin.calibration.fitted_measurement import MEASUREMENT_HEADINGS, measurement_rows
from twin.times import local, local_date
from twin.units import DISPLAY_UNITS, RATING
from twin.wording import counted

_MOST_OPEN, _MOST_RESOLVED = 8, 50


def alerts_section(view: BridgeView) -> Chapter:
    zone = view.standing.zone
    active = [alert for alert in view.alerts if alert.active]
    past = sorted((a for a in view.alerts if not a.active), key=lambda a: -(a.resolved_at or 0))
    parts = [_alerts(active[:_MOST_OPEN], zone) if active else paragraph("No alert is active.")]
    if more := active[_MOST_OPEN:]:
        parts.append(folded(f"More active alerts ({len(more)})", _alerts(more, zone)))
    if active:
        parts.append(paragraph("`spanwatch alerts ack ID` acknowledges one.", "note"))
    if shown := past[:_MOST_RESOLVED]:
        count = f"the latest {len(shown)} of {len(past)}" if past != shown else len(past)
        parts.append(folded(f"Resolved alerts ({count})", _alerts(shown, zone)))
    return Chapter("alerts", "Alerts", parts)


def _alerts(alerts: Sequence[Alert], zone: tzinfo) -> Markup:
    def row(alert: Alert) -> tuple[str, ...]:
        done = "Not acknowledged."
        if alert.resolved_at is not None:
            done = f"Resolved {local(alert.resolved_at, zone)} by {alert.resolved_by}."
        elif alert.acknowledged_at is not None:
            done = f"Acknowledged {local(alert.acknowledged_at, zone)} by {alert.acknowledged_by}."
        subject = alert.subject[:1].upper() + alert.subject[1:]
        return (
            badge(alert.severity) if alert.active else f"Was {alert.severity}",
            tag("b", subject) + tag("small", alert.kind),
            str(alert.id),
            since_in_words(alert, zone),
            prose(alert.evidence) + tag("small", f"Last seen {local(alert.seen_at, zone)}. {done}"),
        )

    return table(("Severity", "Alert", "ID", "Since", "Evidence"), map(row, alerts), "<<>>~")


def calibration_section(run: TwinRun) -> Chapter | None:
    review, bridge = run.view.review, run.bridge
    if review is None:
        return None
    found, parts = review.calibration, []
    if not found.informed:
        parts.append(
            paragraph(
                "No readings have calibrated the twin yet. Its figures are the bridge file's, and "
                "its intervals come from the usual scatter of creep and shrinkage."
            )
        )
    else:
        last = f", read up to {local_date(review.end - 1, bridge.zone)}" if found.gauges else ""
        if used := sum(each.used for each in found.measurements):
            last += f", and to {counted(used, 'direct measurement')}"
        parts.append(
            paragraph(
                f"The twin was fitted to {len(found.gauges)} series of readings{last}. Each figure "
                "is a factor on what the bridge file and its code model give, except thermal "
                "expansion. The curves of creep and shrinkage are also blended with other codes'."
            )
        )
        if found.doubt:
            parts.append(paragraph(f"This calibration is not trusted: {found.doubt}.", "caution"))
        # The shares by which a curve is blended with other codes' mean little one by one.
        estimates = [each for each in found.estimates if not each.property.endswith(" model")]
        if known := [estimate for estimate in estimates if estimate.determined]:
            parts.append(_estimates(run, known))
        if others := [estimate for estimate in estimates if not estimate.determined]:
            summary = f"Not determined by the readings: little more than assumed ({len(others)})"
            parts.append(folded(summary, _estimates(run, others)))
    if found.measurements:
        parts.append(table(MEASUREMENT_HEADINGS, measurement_rows(found.measurements), "<>><"))
    if (later := len(bridge.measurements) - len(found.measurements)) > 0:
        unused = "dated after this run, or added since"
        parts.append(paragraph(f"Not used: {counted(later, 'measurement')} {unused}."))
    return Chapter("calibration", "Calibration", parts)


def _estimates(run: TwinRun, estimates: list[Estimate]) -> Markup:
    rows = []
    for each in sorted(estimates, key=lambda estimate: estimate.of):
        unit = run.bridge.display["expansion" if each.property == "thermal expansion" else "factor"]
        interval = between(unit, each.low, each.high)
        rows.append((each.of, each.property, quantity(unit, each.value), interval))
    return tag(
        "div", table(("Of", "Property", "Estimate", "90% interval"), rows, "<<>>"), kind="slim"
    )


def tests_section(view: BridgeView) -> Chapter | None:
    if view.structure is None and not view.tests:
        return None
    shown = view.bridge.display if view.bridge else DISPLAY_UNITS["SI"]

    def rating(before: float | None, after: float | None) -> str:
        text = NONE if after is None else f"{number(RATING, before)} → {number(RATING, after)}"
        return tag("b", f"{text} (below 1)") if after is not None and after < 1 else text

    rows = []
    for test in reversed(view.tests):
        link = view.test_links.get(test.test)
        name = tag("a", test.test, href=link) if link else tag("span", test.test)
        rows.append(
            (
                name + (tag("small", "withdrawn: not used by the twin") if test.withdrawn else ""),
                local_date(test.start, view.standing.zone),
                number(shown["factor"], test.stiffness_ratio),
                quantity(shown["force"], test.decompression_load),
                quantity(shown["steel_stress"], test.effective_prestress),
                rating(test.inventory_before, test.inventory_after),
                rating(test.operating_before, test.operating_after),
            )
        )
    if not rows:
        return Chapter("load-tests", "Load tests", [paragraph("None has been analysed.")])
    header = ["Test", "Date", "Stiffness ratio", "Decompression load", "Effective prestress"]
    note = (
        "Stiffness is measured over modelled. Ratings are the governing HL-93 factors, before and "
        "after the test, rounded down. Its own report gives intervals, warnings and the reason for "
        "any blank."
    )
    figures = table([*header, "Inventory", "Operating"], rows, "<<>>>>>")
    return Chapter("load-tests", "Load tests", [figures, paragraph(note, "note")])


def inputs_section(view: BridgeView) -> Chapter:
    standing, bridge = view.standing, view.bridge
    file = f"{view.file_name}, SHA-256 " + tag("code", view.file_digest)
    rows = [("Bridge file", file if view.file_name else Markup("None in the site has its id."))]
    if structure := view.structure:
        models = (f"{name}: {concrete.model}" for name, concrete in structure.concrete.items())
        rows += [("Creep and shrinkage", Markup.escape("; ".join(models) or NONE))]
    if standing.assessment and standing.ran_at:
        ran, as_of = (when(t, standing.zone) for t in (standing.ran_at, standing.assessment.as_of))
        command = f"`spanwatch status {standing.id} --json` gives its figures in SI units."
        rows += [("Monitoring run", prose(f"Finished {ran}, for {as_of}. {command}"))]
    if view.calibration_id:
        command = f"spanwatch calibration {standing.id} {view.calibration_id} --json"
        rows += [("Calibration", prose(f"`{command}` gives its estimates and readings."))]
    if bridge and bridge.sensors:
        command = f"spanwatch export {standing.id} --sensor ID"
        rows += [("Readings", prose(f"`{command}` gives each one; `--raw`, as it was received."))]
    parts = [table(("Input", "Where it is"), rows, "<~")]
    if view.warnings:
        heading = tag("h3", f"{counted(len(view.warnings), 'caution')} about the model")
        parts += [heading, bullets(view.warnings)]
    return Chapter("inputs", "Inputs", parts)
