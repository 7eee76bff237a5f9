import re
from typing import get_args

from tests.support import ROOT
from twin.bridge import Bridge
from twin.bridge.fields import Table

ELSEWHERE = ("sensors", "loggers", "rating", "guesses")
DERIVED = ("eras", "former_sensors")


def keys_of(kind):
    if isinstance(kind, type) and issubclass(kind, Table):
        for name, field in kind.model_fields.items():
            if name in DERIVED:
                continue
            yield name
            yield from () if name in ELSEWHERE else keys_of(field.annotation)
    for inner in get_args(kind):
        yield from keys_of(inner)


def test_every_key_is_in_the_reference():
    page = (ROOT / "docs" / "bridge-file.md").read_text(encoding="utf-8")
    named = set(re.findall(r"[`\[](\w+)(?=[`\].])", page))
    assert set(keys_of(Bridge)) - named == set()
