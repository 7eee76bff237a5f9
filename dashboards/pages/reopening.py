"""What the nights have shown of each gauged joint."""

from markupsafe import Markup

from dashboards.kit.markup import paragraph, prose, table, tag
from dashboards.pages.view import TwinRun
from twin.times import local_date


def nights_parts(run: TwinRun) -> list[Markup]:
    """Return a table of the reopenings and bounds, or nothing if no joint's gauge has read."""
    if not (run.view.review and (findings := run.view.review.calibration.nights)):
        return []
    show, zone = run.bridge.display["concrete_stress"], run.bridge.zone
    rows = [
        (
            each.joint,
            each.gauge,
            f"{local_date(each.start, zone)} to {local_date(each.end, zone)}",
            prose(each.sentence(show)),
        )
        for each in findings
    ]
    lead = (
        "A cracked joint opens when the night's temperatures overcome its precompression, which "
        "measures it at the height of its gauge."
    )
    header = ("Joint", "Gauge", "Nights", "What they show")
    return [tag("h3", "The joints at night"), paragraph(lead), table(header, rows, "<<<~")]
