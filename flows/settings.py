"""A site's settings: `spanwatch.toml`, overridden by `SPANWATCH_*` in the environment."""

import os
from ipaddress import ip_address
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    Field,
    SecretStr,
    ValidationError,
    field_validator,
    model_validator,
)
from pydantic_settings import (
    BaseSettings,
    PydanticBaseSettingsSource,
    SettingsConfigDict,
    SettingsError,
)

from connectors.grafana_settings import GrafanaSettings
from connectors.influx.settings import InfluxSettings
from connectors.mqtt.settings import MqttSettings
from connectors.notifications.settings import ALERTS_TOPIC, HeartbeatSettings, Route
from connectors.server_settings import ServerSettings, without_login
from connectors.toml_file import read_toml
from flows.addresses import running_addresses
from twin.bridge.fields import Duration, KeyProblem, Name, Slug, Table, choices
from twin.bridge.parsing import describe_problems
from twin.errors import InputError
from twin.units import DAY

MQTT_ROUTE = "mqtt"
Positive = Annotated[int, Field(ge=1)]
# These addresses are printed and sent, and what they lead to takes no login from them.
Address = Annotated[Name, AfterValidator(without_login)]


class PrefectSettings(ServerSettings):
    api_key: SecretStr | None = None
    name: Slug | None = None  # of this site's deployments; default: its folder's
    keep_history: Duration = 7 * DAY

    @field_validator("cert_file")
    @classmethod
    def _is_not_given(cls, path: Path | None) -> None:
        if path:
            raise InputError(
                "Prefect's client cannot show a certificate; use a password or api_key"
            )

    @field_validator("url")
    @classmethod
    def _points_at_the_api(cls, url: str | None) -> str | None:
        return f"{url}/api" if url and url.count("/") == 2 else url


class ScheduleSettings(Table):
    """Each bridge's own interval is in its file."""

    recalibrate_every: Duration = 7 * DAY
    owner_report_every: Duration = 30 * DAY
    batch_size: Positive = 25
    write_reports: bool = True


class DaskSettings(Table):
    """An existing scheduler, or this many worker processes started for each cycle."""

    scheduler: Address | None = None
    workers: Positive | None = None

    @model_validator(mode="after")
    def _is_one_or_the_other(self) -> Self:
        if self.scheduler and self.workers:
            raise KeyProblem("workers", "give either scheduler or workers")
        return self


class WebSettings(Table):
    host: Name = "127.0.0.1"
    port: Annotated[int, Field(ge=1, le=65535)] | None = None
    token: SecretStr | None = None
    public_url: Address | None = None

    @property
    def is_loopback(self) -> bool:
        try:
            return ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    def require_safe(self) -> None:
        """Checked when serving, so that other commands need no token."""
        if not self.is_loopback and not self.token:
            raise InputError(
                f'web.host: "{self.host}" would show the pages to the network; '
                "set SPANWATCH_WEB__TOKEN, or use 127.0.0.1"
            )


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="SPANWATCH_", env_nested_delimiter="__", env_ignore_empty=True
    )

    database_url: SecretStr | None = None
    mqtt: MqttSettings = Field(default_factory=MqttSettings)
    influx: InfluxSettings = Field(default_factory=InfluxSettings)
    grafana: GrafanaSettings = Field(default_factory=GrafanaSettings)
    prefect: PrefectSettings = Field(default_factory=PrefectSettings)
    schedule: ScheduleSettings = Field(default_factory=ScheduleSettings)
    dask: DaskSettings = Field(default_factory=DaskSettings)
    web: WebSettings = Field(default_factory=WebSettings)
    notify: dict[str, Route] = Field(default_factory=dict)
    heartbeat: HeartbeatSettings = Field(default_factory=HeartbeatSettings)

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        return env_settings, init_settings

    @field_validator("notify", mode="before")
    @classmethod
    def _names_suit_the_environment(cls, routes: Any) -> Any:
        for name in routes if isinstance(routes, dict) else ():
            if not (name.isascii() and name.isidentifier() and name.islower()) or "__" in name:
                raise KeyProblem(name, "name a route in lower-case letters, digits and single _")
        return routes

    @property
    def routes(self) -> dict[str, Route]:
        """Return the routes in use. With a broker they include "mqtt", unless it is turned off.

        A route whose secret this process lacks still counts: its messages wait in the outbox.
        """
        routes = dict(self.notify)
        own = routes.get(MQTT_ROUTE, Route(enabled=bool(self.mqtt.url)))
        if not own.url and not own.topic:
            routes[MQTT_ROUTE] = own.model_copy(update={"topic": ALERTS_TOPIC})
        return {name: route for name, route in routes.items() if route.enabled}


def load_settings(path: Path) -> Settings:
    """Where no broker or Prefect server is set, those of the site's running `up` are used."""
    settings = configured_settings(path)
    running = running_addresses(path.parent / ".spanwatch")
    own = {"mqtt": running.mqtt, "prefect": running.prefect} if running else {}
    for key, url in own.items():
        server = getattr(settings, key)
        if url and not server.url:
            setattr(settings, key, server.model_copy(update={"url": url}))
    return settings


def configured_settings(path: Path) -> Settings:
    document = read_toml(path) if path.exists() else {}
    for key in document:
        if key not in Settings.model_fields:
            raise InputError(f"{path}: {key}: unknown key; {choices(key, Settings.model_fields)}")
    if (url := os.environ.get("PREFECT_API_URL")) and isinstance(document.get("prefect", {}), dict):
        document["prefect"] = {"url": url} | document.get("prefect", {})
    try:
        settings = Settings(**document)
    except ValidationError as error:
        raise InputError(describe_problems(error, document, f"{path} or the environment")) from None
    except SettingsError as error:
        raise InputError(
            f"the environment: {error}; set one key at a time, as in SPANWATCH_MQTT__URL"
        ) from None
    servers = {key: value for key, value in settings if isinstance(value, ServerSettings)}
    return settings.model_copy(update={k: v.within(path.parent) for k, v in servers.items()})
