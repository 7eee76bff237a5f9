"""Stored results outlive the moving, renaming and reshaping of their classes."""

import subprocess
import sys
import zlib
from dataclasses import dataclass
from unittest.mock import patch

import pytest

from connectors.store.derived.documents import UnreadableDocument, decode, encode
from tests.support import ROOT
from twin.stored import FORMS_BY_NAME, stored


def document(text):
    return zlib.compress(text.encode())


@pytest.fixture(autouse=True)
def _names_are_forgotten():
    with pytest.raises(UnreadableDocument):  # which registers all of the twin's own first
        decode(document('{"\\n": "Gap"}'))
    with patch.dict(FORMS_BY_NAME):
        yield


def test_a_class_may_be_renamed_and_its_fields_upgraded():
    @stored("Gap")
    @dataclass
    class Gap:
        width_mm: float

    first = encode([Gap(2.0)])
    del FORMS_BY_NAME["Gap"]

    @stored("Gap", lambda old: {"width": old["width_mm"] / 1000})
    @dataclass
    class Opening:
        width: float
        note: str = ""

    assert decode(first) == [Opening(0.002)]
    second = encode(Opening(0.003, "new"))
    assert decode(second) == Opening(0.003, "new")

    del FORMS_BY_NAME["Gap"]
    stored("Gap")(Gap)
    with pytest.raises(UnreadableDocument, match="version 2, from a newer"):
        decode(second)


def test_a_class_needs_a_name_of_its_own():
    @dataclass
    class Gap:
        width: float

    with pytest.raises(TypeError, match=r'@stored\("Gap"\)'):
        encode(Gap(1.0))
    with pytest.raises(TypeError, match="already"):
        stored("Review")(Gap)


@pytest.mark.parametrize(
    "damaged", [b"junk", document("{"), document('{"\\n": "Review", "surplus": 1}')]
)
def test_damage_is_one_kind_of_error(damaged):
    with pytest.raises(UnreadableDocument):
        decode(damaged)


def test_a_class_is_found_though_nobody_has_imported_it():
    program = (
        "import json, zlib; from connectors.store.derived.documents import decode;"
        "sample = json.load(open('tests/flows/monitoring/stored-format-1.json'))['review'];"
        "print(decode(zlib.compress(json.dumps(sample).encode())).end > 0)"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=ROOT, capture_output=True, check=True
    )
    assert done.stdout.strip() == b"True"
