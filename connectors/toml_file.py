"""TOML files that people write by hand, whatever editor saved them."""

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from connectors.encodings import marked_encoding, unmarked_utf16
from twin.errors import InputError

# What word processors and web pages put in, and is hard to see.
_LOOKALIKES = {
    "[“”„‘’]": "use straight quotes",
    "[\xa0\u202f\u3000\u200b]": "retype the line, which holds a no-break space or the like",
    "[−–]": "use a plain hyphen as the minus sign",
    "^```": "remove the code fence",
}


def toml_text(path: Path) -> str:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    try:
        text = raw.decode(marked_encoding(raw) or unmarked_utf16(raw) or "utf-8")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}: line {line} is not UTF-8; save the file as UTF-8") from None
    return re.sub("\r+\n|\r", "\n", text.replace("\N{BYTE ORDER MARK}", ""))


def read_toml(path: Path) -> dict[str, Any]:
    text = toml_text(path)
    try:
        return tomllib.loads(unicodedata.normalize("NFC", text))  # as channel names are
    except RecursionError:
        raise InputError(f"{path}: is nested too deeply") from None
    except ValueError as error:  # a TOMLDecodeError, or an integer of thousands of digits
        raise InputError(f"{path}: is not valid TOML: {error}{_advice(text, error)}") from None


def _advice(text: str, error: ValueError) -> str:
    place = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1 if place else -1].partition("#")[0]
    return next((f"; {fix}" for sign, fix in _LOOKALIKES.items() if re.search(sign, line)), "")
