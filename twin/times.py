"""Instants are seconds since 1970 UTC. These functions read and write them."""

from datetime import UTC, date, datetime, tzinfo
from zoneinfo import ZoneInfo

from twin.errors import InputError
from twin.units import DAY, HOUR


def parse_zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f'"{name}" is not a time zone; use an IANA name such as "America/New_York" or "UTC"'
        ) from None


def parse_instant(written: object, zone: tzinfo) -> float:
    """Read a date or an ISO 8601 time. One without a zone is in `zone`."""
    moment = written
    if isinstance(written, str):
        try:
            moment = datetime.fromisoformat(written.strip())
        except ValueError:
            moment = None
    elif isinstance(written, date) and not isinstance(written, datetime):
        moment = datetime(written.year, written.month, written.day)
    if not isinstance(moment, datetime):
        raise InputError(f"{written!r} is not a time; write it like 2006-04-14T15:00:00")
    if not 1900 <= moment.year <= 2250:
        raise InputError(f"the year {moment.year} is outside 1900 to 2250")
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp()


def iso(instant: float) -> str:
    """UTC in ISO 8601, as JSON output carries it."""
    return datetime.fromtimestamp(instant, UTC).isoformat().replace("+00:00", "Z")


def local(instant: float, zone: tzinfo) -> str:
    return f"{datetime.fromtimestamp(instant, zone):%Y-%m-%d %H:%M}"


def local_date(instant: float, zone: tzinfo) -> str:
    return f"{datetime.fromtimestamp(instant, zone):%Y-%m-%d}"


def duration_in_words(seconds: float) -> str:
    """Return a duration in the largest unit that divides it, as "12 hours"."""
    sizes = (("day", DAY), ("hour", HOUR), ("minute", 60.0))
    name, size = next(((n, s) for n, s in sizes if seconds % s == 0), ("second", 1.0))
    return f"{seconds / size:g} {name}{'' if seconds == size else 's'}"
