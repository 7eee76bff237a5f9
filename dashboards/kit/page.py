"""Fills a template, which extends kit/templates/base.html, to make one self-contained page."""

import base64
import hashlib
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version
from importlib.resources import files

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from dashboards.kit import markup


@cache
def _asset(path: str) -> str:
    return (files("dashboards") / path).read_text(encoding="utf-8")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FunctionLoader(_asset),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {
        "version": version("spanwatch"),
        "mark": markup.mark,
        "badge": markup.badge,
        "prose": markup.prose,
    }
    return environment


def render(
    template: str, styles: Sequence[str] = (), script: str | None = None, /, **content: object
) -> str:
    """Return a page's HTML, with its style sheets and script inside. Paths are in `dashboards`."""
    # The policy is in the page itself, so that it also holds for a report opened from a file.
    policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; "
    policy += "form-action 'none'"
    code = _asset(script) if script else ""
    if code:
        digest = base64.b64encode(hashlib.sha256(code.encode()).digest()).decode()
        policy += f"; script-src 'sha256-{digest}'"
    style = "".join(map(_asset, ("kit/templates/base.css", *styles)))
    page = _environment().get_template(template)
    return page.render(style=Markup(style), script=Markup(code), policy=policy, **content)
