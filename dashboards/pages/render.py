"""Puts the sections into their pages."""

from collections.abc import Iterable, Sequence
from datetime import UTC

from dashboards.kit.page import render
from dashboards.pages.fleet import Line, fleet_content
from dashboards.pages.sections import bridge_content
from dashboards.pages.verdict import verdict_of
from dashboards.pages.view import BridgeView
from twin.alerts.alert import Alert
from twin.alerts.wording import when
from twin.checks import registry


def _page(name: str, /, **content: object) -> str:
    styles, script = ["pages/templates/pages.css"], "pages/templates/pages.js"
    return render(f"pages/templates/{name}.html", styles, script, **content)


def bridge_page(view: BridgeView) -> str:
    """Return the HTML of a bridge's page, which is also its report."""
    standing = view.standing
    return _page(
        "bridge",
        view=view,
        standing=standing,
        verdict=verdict_of(standing),
        made=when(view.now, standing.zone),
        when=when,
        entry=registry.entry,
        **bridge_content(view),
    )


def fleet_page(site_name: str, lines: Iterable[Line], alerts: Sequence[Alert], now: float) -> str:
    """Return the HTML of the fleet page. `alerts` are the site's active ones."""
    content = fleet_content(lines, alerts, now)
    return _page("fleet", site_name=site_name, made=when(now, UTC), **content)


def message_page(title: str, message: str) -> str:
    """Return the HTML of a page that says one thing, such as an error."""
    return _page("message", title=title, message=message)
