"""The `[influx]` table of a site's settings."""

from pydantic import Field, SecretStr

from connectors.server_settings import ServerSettings
from twin.bridge.fields import Duration, Instant, Name, Slug, Table
from twin.units import DAY

RAW_MEASUREMENT = "spanwatch_raw"


class InfluxSource(Table):
    """Series to pull. Without `bridge` or `logger`, each point's tag of that name says which."""

    measurement: Name
    database: Name | None = None
    retention_policy: Name | None = None
    tags: dict[Name, Name] = Field(default_factory=dict)
    bridge: Slug | None = None
    logger: Name | None = None
    channel: str | None = None
    since: Instant | None = None
    late: Duration = 7 * DAY


class InfluxSettings(ServerSettings):
    database: Name = "spanwatch"
    token: SecretStr | None = None
    publish: bool = True
    poll_interval: Duration = 10.0
    timeout: Duration = 30.0
    sources: tuple[InfluxSource, ...] = Field(
        default_factory=lambda: (InfluxSource(measurement=RAW_MEASUREMENT),)
    )
