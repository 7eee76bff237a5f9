"""The twin's results as compressed JSON, each under the name and version that `@stored` gives."""

import base64
import json
import zlib
from dataclasses import fields, is_dataclass
from functools import cache
from importlib import import_module
from pkgutil import walk_packages
from typing import Any

import twin
from twin.errors import SpanwatchError
from twin.stored import FORMS_BY_CLASS, FORMS_BY_NAME

# Keys that no name in a bridge file can be. Version 1 is not written.
_NAME, _VERSION = "\n", "\nversion"


class UnreadableDocument(SpanwatchError):
    """The document is damaged, or this release has no class that fits it."""


def encode(result: object) -> bytes:
    """Return the document of a result that is made of stored dataclasses, arrays and JSON."""
    return zlib.compress(json.dumps(result, default=_plain, separators=(",", ":")).encode(), 1)


def decode(document: bytes) -> Any:
    """Return the result in today's classes. A list that is a field comes back as a tuple."""
    try:
        return json.loads(zlib.decompress(document), object_hook=_revived)
    except (zlib.error, ValueError, TypeError, LookupError) as error:
        raise UnreadableDocument(f"a stored result cannot be read: {error}") from error


def _plain(value: Any) -> object:
    if is_dataclass(value):
        if (form := FORMS_BY_CLASS.get(type(value))) is None:
            name = type(value).__name__
            raise TypeError(f'{name} cannot be stored; write @stored("{name}") above its class')
        label = {_NAME: form.name} | ({_VERSION: form.version} if form.upgrades else {})
        return label | {field.name: getattr(value, field.name) for field in fields(value)}
    if not value.shape:
        return value.item()
    data = base64.b64encode(value.astype("<f8").tobytes()).decode()
    return {_NAME: "array", "shape": value.shape, "data": data}


def _revived(table: dict[str, Any]) -> object:
    if (name := table.pop(_NAME, None)) is None:
        return table
    if name == "array":
        import numpy as np  # which `status` does without

        return np.frombuffer(base64.b64decode(table["data"]), "<f8").reshape(table["shape"])
    if name not in FORMS_BY_NAME:
        _import_whole_twin()
    if (form := FORMS_BY_NAME.get(name)) is None:
        raise ValueError(f'this release has no "{name}"')
    if (version := table.pop(_VERSION, 1)) > form.version:
        raise ValueError(f'its "{name}" is of version {version}, from a newer Spanwatch')
    values = {key: tuple(each) if isinstance(each, list) else each for key, each in table.items()}
    for upgrade in form.upgrades[version - 1 :]:
        values = upgrade(values)
    return form.result_class(**values)


@cache
def _import_whole_twin() -> None:
    """Seldom needed, since whoever reads a result has usually imported its classes."""
    for module in walk_packages(twin.__path__, f"{twin.__name__}."):
        import_module(module.name)
