"""Small pieces of HTML. Whatever is not `Markup` is escaped on its way into a page."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from html import escape

from markupsafe import Markup

from twin.checks.result import Status
from twin.units import DisplayUnit

NONE = "–"
WORDS: dict[Status, str] = {
    "critical": "Critical",
    "warning": "Warning",
    "unknown": "Unknown",
    "ok": "OK",
}


@dataclass(frozen=True)
class Chapter:
    """A numbered part of a page, to which the address `#anchor` leads."""

    anchor: str
    title: str
    parts: Sequence[Markup]


def _html(text: object) -> str:
    """Plain strings are put together, since `Markup`'s own methods take most of a page's time."""
    return text if isinstance(text, Markup) else escape(str(text))


def joined(parts: Iterable[str]) -> Markup:
    """Return the parts end to end."""
    return Markup("".join(map(_html, parts)))


def tag(name: str, content: str = "", /, **attributes: object) -> Markup:
    """Return an element. `kind` is its class, _ a hyphen, and None leaves an attribute out."""
    written = "".join(
        f' {"class" if key == "kind" else key.replace("_", "-")}="{escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{written}>{_html(content)}</{name}>")


def prose(text: str) -> Markup:
    """Return the text, with what stands between backticks set as code."""
    parts = text.split("`")
    if len(parts) % 2 == 0:
        return joined([text])
    return joined(tag("code", part) if index % 2 else part for index, part in enumerate(parts))


def paragraph(text: str, kind: str | None = None) -> Markup:
    """Return a paragraph of prose, whose class is `kind`."""
    return tag("p", prose(text), kind=kind)


def bullets(items: Iterable[str]) -> Markup:
    """Return a list whose items are prose."""
    return tag("ul", joined(tag("li", prose(item)) for item in items))


def sentence(text: str) -> str:
    """Return the text with a full stop, and with a capital unless it begins with a name or key."""
    first, _, _ = text.partition(" ")
    start = text[:1].upper() if first.isalpha() and first.islower() else text[:1]
    return f"{start}{text[1:].rstrip('.')}."


def traced(text: str, check: str | None = None) -> Markup:
    """Return a chapter's first words, with a link to the method and limit of its check."""
    link = tag("a", "Method and limit", href=f"#check-{check}", kind="screen") if check else ""
    return tag("p", prose(f"{text} ") + link)


@cache
def mark(status: Status) -> Markup:
    """Return the mark of a state. Each has a shape of its own."""
    shape = tag("use", href=f"#is-{status}")
    return tag("svg", shape, kind="mark", viewBox="-8 -8 16 16", aria_hidden="true")


@cache
def badge(status: Status, word: str | None = None) -> Markup:
    """Return a state's mark followed by its word, or by `word`."""
    return tag("span", mark(status) + (word or WORDS[status]), kind=f"badge {status}")


def number(unit: DisplayUnit, value: float | None) -> str:
    """Return an SI value in `unit`, without its symbol, or a dash for None."""
    return NONE if value is None else unit.number(value)


def quantity(unit: DisplayUnit, value: float | None) -> str:
    """Return an SI value in `unit`, with its symbol, or a dash for None."""
    return NONE if value is None else unit(value)


def between(unit: DisplayUnit, low: float | None, high: float | None) -> str:
    """Return two SI values in `unit`, as "1 to 2", or a dash if either is None."""
    return NONE if low is None or high is None else f"{unit.number(low)} to {unit.number(high)}"


def titled(name: str, unit: DisplayUnit) -> str:
    """Return the heading of a column of figures in `unit`."""
    return f"{name}, {unit.symbol}"


def table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    align: str = "<",
    caption: str = "",
    kind: str | None = None,
) -> Markup:
    """Return a table whose class is `kind`.

    For each column `align` has "<", ">", or "~" for sentences, and further columns take its last.
    A phone stacks the cells of a table that has sentences.
    """
    sides = align.ljust(len(header), align[-1])
    kinds = [{"<": "text", ">": "number", "~": "long"}[side] for side in sides]
    columns = list(zip(header, kinds, strict=True))
    head = joined(tag("th", name, scope="col", kind=kind) for name, kind in columns)
    stacks = "~" in align
    labels = [f' data-label="{escape(name)}"' * (stacks and k == "number") for name, k in columns]
    starts = [f'<td class="{kind}"{label}>' for kind, label in zip(kinds, labels, strict=True)]
    body = ""
    for row in rows:
        cells = (f"{start}{_html(cell)}</td>" for start, cell in zip(starts, row, strict=True))
        body += f"<tr>{''.join(cells)}</tr>"
    content = tag("caption", caption) if caption else Markup()
    content += tag("thead", tag("tr", head)) + tag("tbody", Markup(body))
    whole = tag("table", content, kind="stacks" if stacks else kind)
    return tag("div", whole, kind="scroll", tabindex=None if stacks else 0)


def folded(summary: str, content: Markup, anchor: str | None = None) -> Markup:
    """Return the content folded away under a summary."""
    return tag("details", tag("summary", summary) + content, id=anchor)


def figure(title: str, drawing: Markup, caption: str = "") -> Markup:
    """Return a drawing under its title, with any caption below."""
    below = tag("p", prose(caption), kind="note") if caption else ""
    return tag("figure", tag("figcaption", title) + drawing + below)


def grid(figures: Sequence[Markup], shown: int = 99, rest: str = "", kind: str = "") -> Markup:
    """Return a grid of the first `shown` figures, and the others folded away under `rest`."""
    first, others = figures[:shown], figures[shown:]
    content = tag("div", joined(first), kind=f"grid {kind}") if first else Markup()
    return content + (
        folded(f"{rest} ({len(others)})", grid(others, len(others), kind=kind)) if others else ""
    )
