"""Puts the sections into their pages."""

import base64
import hashlib
from collections.abc import Iterable, Sequence
from datetime import UTC
from functools import cache
from importlib.metadata import version
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from dashboards.pages import markup
from dashboards.pages.fleet import Line, fleet_content
from dashboards.pages.sections import bridge_content
from dashboards.pages.verdict import verdict_of
from dashboards.pages.view import BridgeView
from twin.alerts.alert import Alert
from twin.alerts.wording import when
from twin.checks import registry


def _asset(path: str) -> str:
    return (files("dashboards") / path).read_text(encoding="utf-8")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("dashboards.pages"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    script = _asset("pages/templates/pages.js")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    style = _asset("load_test/templates/report.css") + _asset("pages/templates/pages.css")
    environment.globals |= {
        "style": Markup(style),
        "script": Markup(script),
        # In the page itself, so that it also holds for a report opened from a file.
        "policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
        f"script-src 'sha256-{digest}'; base-uri 'none'; form-action 'none'",
        "version": version("spanwatch"),
        "mark": markup.mark,
        "badge": markup.badge,
        "prose": markup.prose,
        "when": when,
        "entry": registry.entry,
    }
    return environment


def bridge_page(view: BridgeView) -> str:
    standing = view.standing
    return (
        _environment()
        .get_template("bridge.html")
        .render(
            view=view,
            standing=standing,
            verdict=verdict_of(standing),
            made=when(view.now, standing.zone),
            expires=standing.expires,
            **bridge_content(view),
        )
    )


def fleet_page(site_name: str, lines: Iterable[Line], alerts: Sequence[Alert], now: float) -> str:
    content = fleet_content(lines, alerts, now)
    template = _environment().get_template("fleet.html")
    return template.render(site_name=site_name, made=when(now, UTC), **content)


def message_page(title: str, message: str) -> str:
    return _environment().get_template("message.html").render(title=title, message=message)
