"""Where a store is: reading its URL, and naming it without its password."""

import re
from pathlib import Path
from urllib.parse import quote

from sqlalchemy import URL, exc, make_url

from twin.errors import InputError

_ADVICE = "write sqlite:///path/to/file.db or postgresql://user:password@host/database"
# The options begin at the first "?key=" that follows a host and a database.
_OPTIONS = re.compile(r"(?:^|@)[\w.\[\]-]*(?::\d+)?(?:/[^@?]*)?(\?\w+=)")


def sqlite_file(url: URL) -> Path | None:
    named = url.get_backend_name() == "sqlite" and url.database != ":memory:"
    return Path(url.database) if named and url.database else None


def parse_url(written: str | URL) -> URL:
    """Return the URL of a SQLite file or of PostgreSQL. A password may hold a bare "@"."""
    try:
        url = make_url(_escaped(written) if isinstance(written, str) else written)
    except (exc.ArgumentError, ValueError):  # whose text would show the password
        raise InputError(f"the database URL cannot be read; {_ADVICE}") from None
    if not sqlite_file(url) and url.get_backend_name() not in ("postgresql", "postgres"):
        raise InputError(f"the database URL names no SQLite file or PostgreSQL; {_ADVICE}")
    return url


def shown(url: URL) -> str:
    """Return the store's file, or its URL without a password or options, which can hold one."""
    return str(sqlite_file(url) or url.set(query={}).render_as_string(hide_password=True))


def _escaped(written: str) -> str:
    """SQLAlchemy ends a password at its first "@", and would take the rest for the host."""
    scheme, _, rest = written.partition("://")
    if scheme.startswith("sqlite") or not rest:
        return written
    options_at = found.start(1) if (found := _OPTIONS.search(rest)) else len(rest)
    login, at, place = rest[:options_at].rpartition("@")
    options = rest[options_at:].replace("@", "%40")
    return f"{scheme}://{quote(login, safe=':%')}{at}{place}{options}"
