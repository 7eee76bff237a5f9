"""Which bridge and logger a topic belongs to."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import Self

from pydantic import model_validator

from connectors.payloads.formats import FORMATS
from twin.bridge.fields import KeyProblem, Name, Slug, Table, choices
from twin.errors import InputError

PLACEHOLDERS = ("{bridge}", "{logger}")


def readings_topic(bridge_id: str, logger: str | None = None) -> str:
    """Where Spanwatch's own messages go."""
    levels = ["spanwatch", bridge_id, "readings", *([logger] if logger else [])]
    for level in levels:
        if re.search(r"[/+#\0]", level):
            raise InputError(f'"{level}" cannot be part of a topic: it holds "/", "+" or "#"')
    return "/".join(levels)


class TopicRoute(Table):
    """`topic` is an MQTT filter, in which `{bridge}` and `{logger}` are a `+` that names one."""

    topic: str
    bridge: Slug | None = None
    logger: Name | None = None
    format: str | None = None
    channel: str | None = None
    ignore: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        levels = self.topic.split("/")
        plain = levels[:-1] if levels[-1] == "#" else levels
        if not self.topic or any(
            re.search(r"[+#{}\0]", level) for level in plain if level not in ("+", *PLACEHOLDERS)
        ):
            raise KeyProblem(
                "topic", '"+", "{bridge}" and "{logger}" each fill a level, and "#" the last one'
            )
        for key in ("bridge", "logger"):
            if levels.count(f"{{{key}}}") + (getattr(self, key) is not None) > 1:
                raise KeyProblem(key, "is given twice; name it in the topic or here, once")
        if self.format is not None and self.format not in FORMATS:
            raise KeyProblem("format", f"is unknown; {choices(self.format, FORMATS)}")
        return self

    @property
    def filter(self) -> str:
        return self.topic.replace("{bridge}", "+").replace("{logger}", "+")

    def match(self, topic: str) -> Self | None:
        """This route with the bridge and logger that `topic` names, if it is one of its own."""
        wanted, levels = self.topic.split("/"), topic.split("/")
        if wanted[-1] == "#":
            wanted, levels = wanted[:-1], levels[: len(wanted) - 1]
        if len(wanted) != len(levels):
            return None
        named = {}
        for pattern, level in zip(wanted, levels, strict=True):
            if pattern in PLACEHOLDERS:
                named[pattern.strip("{}")] = level
            elif pattern not in ("+", level):
                return None
        return self.model_copy(update=named)


OWN_ROUTES = (
    TopicRoute(topic="spanwatch/{bridge}/readings"),
    TopicRoute(topic="spanwatch/{bridge}/readings/{logger}"),
)


def filters(routes: Sequence[TopicRoute]) -> list[str]:
    """Without those that another covers, since a broker may send a copy for each."""
    wanted = dict.fromkeys(route.filter for route in (*routes, *OWN_ROUTES) if not route.ignore)
    return [
        one for one in wanted if not any(_covers(other, one) for other in wanted.keys() - {one})
    ]


def _covers(wide: str, narrow: str) -> bool:
    if narrow.startswith("$") and not wide.startswith("$"):  # which no wildcard matches
        return False
    for outer, inner in zip_longest(wide.split("/"), narrow.split("/")):
        if outer == "#":
            return True
        if inner in (None, "#") or outer not in ("+", inner):
            return False
    return True


def find_route(routes: Sequence[TopicRoute], topic: str) -> TopicRoute:
    """The first of the site's routes that fits, else Spanwatch's own."""
    for route in (*routes, *OWN_ROUTES):
        if matched := route.match(topic):
            return matched
    raise InputError("no [[mqtt.topics]] entry in spanwatch.toml fits this topic")
