"""The `[mqtt]` table of a site's settings."""

from typing import ClassVar, Literal

from connectors.mqtt.topics import TopicRoute
from connectors.server_settings import ServerSettings
from twin.bridge.fields import Name


class MqttSettings(ServerSettings):
    schemes: ClassVar[tuple[str, ...]] = ("mqtt", "mqtts")

    client_id: Name | None = None
    protocol: Literal["auto", "5", "3.1.1"] = "auto"
    topics: tuple[TopicRoute, ...] = ()
