"""The kinds of value that the tables of a bridge file are made of."""

import difflib
import math
import re
from collections.abc import Iterable
from datetime import UTC
from functools import partial
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)

from twin import units
from twin.errors import InputError
from twin.times import parse_instant

KeyPath = tuple[str | int, ...]
RANGE = "between"  # the key of a value that the records do not settle


class KeyProblem(InputError):
    """A fault at `key`, which is relative to the table that raises it."""

    def __init__(self, key: str | KeyPath, message: str) -> None:
        super().__init__(message)
        self.key: KeyPath = (key,) if isinstance(key, str) else key


def choices(written: str, known: Iterable[str]) -> str:
    """Advice on what to write in place of an unknown name."""
    names = list(known)
    by_lower_case = {name.lower(): name for name in names}
    if close := difflib.get_close_matches(written.lower(), by_lower_case, n=1, cutoff=0.75):
        others = f" (the choices are {', '.join(names)})" if 1 < len(names) <= 9 else ""
        return f'did you mean "{by_lower_case[close[0]]}"?{others}'
    return f"use one of: {', '.join(names)}" if names else "the file defines none"


class Table(BaseModel):
    """A TOML table that refuses keys it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in data:
                if key not in known:
                    unused = (name for name in known if name not in data)
                    raise KeyProblem(key, f"unknown key; {choices(key, unused)}")
        return data


def _refuse_range(written: object) -> None:
    if isinstance(written, dict) and RANGE in written:
        raise InputError(
            "takes one value; only a construction date, strength, modulus or unit weight of "
            "concrete, jacking stress or force, humidity or permanent load may be a range"
        )


def _bounded(written: object, dimension: units.Dimension, low: float, high: float) -> float:
    _refuse_range(written)
    value = units.parse_quantity(written, dimension)
    if not low <= value <= high:
        unit = str(written).strip().lstrip("+-.0123456789eE").strip()
        size = units.si_factor(unit, dimension)
        if high == math.inf:
            raise InputError(f'"{written}" must be {"positive" if low > 0 else "zero or more"}')
        raise InputError(
            f'"{written}" is outside the plausible range, {low / size:.4g} to {high / size:.4g} '
            f"{unit}; check the number and its unit"
        )
    return value


def quantity(
    dimension: units.Dimension, low: float = -math.inf, high: float = math.inf
) -> BeforeValidator:
    """Text with a unit, read to SI. The SI bounds catch slips such as ksi for psi."""
    return BeforeValidator(partial(_bounded, dimension=dimension, low=low, high=high))


def _instant(written: object, info: ValidationInfo) -> float:
    _refuse_range(written)
    return parse_instant(written, (info.context or {}).get("zone", UTC))


def _name(text: str) -> str:
    if not text.strip() or len(text) > 128 or not text.isprintable():
        raise InputError("write 1 to 128 printable characters on one line")
    return text


def _slug(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}", text):
        raise InputError(
            f'"{text}" cannot be used in topics and file names; use up to 64 letters, digits, '
            "'-', '_' and '.', starting with a letter or digit"
        )
    return text


TINY = 1e-12
Instant = Annotated[float, BeforeValidator(_instant)]
Name = Annotated[str, AfterValidator(_name)]
Slug = Annotated[str, AfterValidator(_slug)]
Count = Annotated[int, Field(ge=1, strict=True)]
Number = Annotated[float, Field(strict=True)]
Position = Annotated[float, quantity(units.LENGTH)]
Distance = Annotated[float, quantity(units.LENGTH, 0)]
Size = Annotated[float, quantity(units.LENGTH, TINY)]
Area = Annotated[float, quantity(units.AREA, TINY)]
Stress = Annotated[float, quantity(units.STRESS, TINY)]
Force = Annotated[float, quantity(units.FORCE, TINY)]
Duration = Annotated[float, quantity(units.DURATION, TINY)]
Share = Annotated[float, quantity(units.FRACTION, 0, 1)]
