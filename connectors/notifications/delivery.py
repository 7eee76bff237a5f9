"""Sending one message along one route."""

import logging
import re
import sys
from typing import TYPE_CHECKING
from urllib.parse import unquote

from connectors.mqtt.publisher import Publisher
from connectors.mqtt.settings import MqttSettings
from connectors.notifications.fitting import fitted
from connectors.notifications.message import Message
from connectors.notifications.settings import Route
from twin.errors import InputError, SpanwatchError

if TYPE_CHECKING:
    from apprise import Apprise

BROKER_TIMEOUT_S = 10.0
SITE_LEVEL = "_site"  # in place of a bridge's id, which cannot begin with "_"
_USUAL_TITLE, _JOINING = 150, 20  # characters; Apprise keeps some for a count of the parts
_LEAST_ROOM = 400  # a service that takes less, as SMS does, gets this much in several parts
# How Apprise's services word a failure that says nothing of the message.
_OUTAGE = re.compile(r"connection error|timed out|error[= ]+(5\d\d|408|429)\b", re.IGNORECASE)


class NotDelivered(SpanwatchError):
    """The service did not take the message. The text holds no secret."""


class Refused(NotDelivered):
    """The service answered, and may take a shorter message."""


def send(message: Message, name: str, route: Route, mqtt: MqttSettings) -> None:
    """Returns once the message has been accepted. It is cut to the service's limit."""
    if route.topic:
        _publish(mqtt, route.topic, message)
    elif route.url:
        _notify(name, route.url.get_secret_value(), message)
    else:
        raise InputError(no_address(name))


def no_address(name: str) -> str:
    return f"notify.{name} has no url or topic; set SPANWATCH_NOTIFY__{name.upper()}__URL"


def load_service(name: str, url: str) -> "Apprise":
    import apprise

    logging.getLogger("apprise").propagate = False  # its lines can hold the URL
    service = apprise.Apprise(asset=apprise.AppriseAsset(app_id="Spanwatch", async_mode=False))
    if not service.add(url):
        raise InputError(
            f"notify.{name}.url is not an Apprise URL; write it like "
            "mailtos://user:password@host?to=engineer@example.org or jsons://host/path"
        )
    return service


def room_in(name: str, route: Route) -> int:
    """Return how many characters of body the route's service takes beside a usual title."""
    if route.url is None:
        return sys.maxsize
    return _room(load_service(name, route.url.get_secret_value()), _USUAL_TITLE)


def _room(services: "Apprise", title_length: int) -> int:
    rooms = [sys.maxsize]
    for service in services:
        if service.overflow_mode != "split":  # else its URL asks for all of the text, in parts
            shares_room = service.overflow_amalgamate_title or service.title_maxlen <= 0
            rooms.append(service.body_maxlen - (title_length + _JOINING if shares_room else 0))
    return max(min(rooms), _LEAST_ROOM)


def _publish(mqtt: MqttSettings, topic: str, message: Message) -> None:
    # An id that is not fit for a topic can only come from a broken bridge file.
    level = re.sub(r"[^\w.-]", "_", message.bridge or SITE_LEVEL, flags=re.ASCII)
    with Publisher(mqtt, BROKER_TIMEOUT_S) as publisher:
        publisher.publish(topic.replace("{bridge}", level), message.encode())


def _notify(name: str, url: str, message: Message) -> None:
    from apprise import OverflowMode

    service = load_service(name, url)
    message = fitted(message, _room(service, len(message.title)))
    for each in service:
        # Apprise would send it whole, and markup can take a fitted text past the limit again.
        if each.overflow_mode == "upstream":
            each.overflow_mode = OverflowMode.SPLIT
    kinds = {"critical": "failure", "warning": "warning"}
    kind = "success" if message.event == "resolved" else kinds.get(message.severity or "", "info")
    # Declared as text, it is escaped for the services that take markup.
    with service.notify(message.body, message.title, kind, body_format="text") as result:
        if not result or result.failed_count:
            said = " ".join(dict.fromkeys(entry.message for entry in result.logs()))
            failure = NotDelivered if _OUTAGE.search(said) else Refused
            raise failure(_without_secrets(said, url) or "the service refused the message")


def _without_secrets(text: str, url: str) -> str:
    """Each service keeps its secret in a different part of the URL, so all parts are hidden."""
    parts = set(re.split(r"[/:@?&=,\s]+", url.partition("://")[2]))
    for part in sorted(parts | set(map(unquote, parts)), key=len, reverse=True):
        if len(part) > 3:
            text = text.replace(part, "***")
    return text
