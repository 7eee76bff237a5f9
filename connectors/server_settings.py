"""What the settings of every server have in common: its address, credentials and TLS files."""

import re
import ssl
from pathlib import Path
from typing import Any, ClassVar, Self
from urllib.parse import unquote, urlsplit

from pydantic import SecretStr, model_validator

from twin.bridge.fields import KeyProblem, Table
from twin.errors import InputError


def reveal(secret: SecretStr | None) -> str | None:
    return secret.get_secret_value() if secret else None


def without_login(url: str) -> str:
    """Return an address without any user and password, whatever characters those hold."""
    return re.sub(r"(?s)^(\w+://|)(?:[^/]*|[^/]*:(?!//|\d+/).*)@(?!.*@)", r"\1", url)


class ServerSettings(Table):
    """A user and password written in `url` move to their own keys, so `url` is safe to print."""

    schemes: ClassVar[tuple[str, ...]] = ("http", "https")

    url: str | None = None
    username: str | None = None
    password: SecretStr | None = None
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None
    key_password: SecretStr | None = None

    @model_validator(mode="before")
    @classmethod
    def _split_url(cls, data: Any) -> Any:
        if not isinstance(data, dict) or not isinstance(data.get("url"), str):
            return data
        if not data["url"].strip():
            return data | {"url": None}
        try:
            parts = urlsplit(data["url"].strip())
            valid = parts.scheme in cls.schemes and parts.hostname and parts.port != 0
        except ValueError:
            valid = False
        if not valid or parts.query or parts.fragment or "@" in parts.path:
            forms = " or ".join(f"{scheme}://host:port" for scheme in cls.schemes)
            raise KeyProblem("url", f"write it as {forms}")
        written = {"username": parts.username, "password": parts.password}
        credentials = {key: unquote(text) for key, text in written.items() if text}
        url = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path.rstrip('/')}"
        return credentials | data | {"url": url}

    @model_validator(mode="after")
    def _check_tls(self) -> Self:
        if self.key_file and not self.cert_file:
            raise KeyProblem("key_file", "needs cert_file beside it")
        if self.url and (self.ca_file or self.cert_file) and not self.uses_tls:
            raise KeyProblem("url", f"certificates are given, so write {self.schemes[-1]}://")
        return self

    @property
    def uses_tls(self) -> bool:
        return (self.url or "").startswith(f"{self.schemes[-1]}://")

    def within(self, folder: Path) -> Self:
        """With relative paths taken from `folder`."""
        paths = {key: folder / value.expanduser() for key, value in self if isinstance(value, Path)}
        return self.model_copy(update=paths)

    def tls_context(self) -> ssl.SSLContext | None:
        """The server's certificate and name are always verified."""
        if not self.uses_tls:
            return None
        try:
            context = ssl.create_default_context(cafile=self.ca_file)
            if self.cert_file:
                # An empty password keeps OpenSSL from asking for one at the terminal.
                password = reveal(self.key_password) or ""
                context.load_cert_chain(self.cert_file, self.key_file, password)
        except OSError as error:
            files = (self.ca_file, self.cert_file, self.key_file)
            names = ", ".join(str(file) for file in files if file)
            raise InputError(f"cannot load {names} for {self.url}: {error}") from None
        return context
