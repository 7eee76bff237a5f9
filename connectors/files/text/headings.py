"""Column headings: names, the units within them, and those that mean time."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from twin.reading_units import canonical_unit


def _listed(words: str) -> frozenset[str]:
    return frozenset(words.split())


_TIME_WORDS = _listed(
    "time times timestamp tmstamp datetime date datum zeit uhrzeit zeitstempel messzeit testtime "
    "heure horodatage fecha hora tiempo tijd tid czas epoch unixtime elapsed reltime "
    "时间 時間 日時 日期 时刻 時刻 日付 время дата"
)
_QUALIFIERS = _listed(
    "and und of day stamp utc gmt local relative rel absolute abs unix test sample reading run "
    "measurement scan excel serial iso s sec secs seconds ms min h"
)
# These mean time only where they are the whole heading, and the numbers below them keep rising.
_PERHAPS_TIME = _listed("t ts s sec secs second seconds ms minutes hours temps tempo")
_NOT_A_CLOCK = _listed(
    "step zone interval format unit units constant base offset delay created exported"
)
_BRACKETED = re.compile(r"(.*?[^\s_])[\s_]*(?:\[([^\[\]]*)\]|\(([^()]*)\))")
_OTHER_UNITS = re.compile(
    r"-|%|ts|rn|s|sec|ms|min|h|d|g|deg|°|rad|[kmgh]?pa|[mk]?bar|[pk]si|m/s(\^?2|²)?|micro_m/m|[kn]*nm",
    re.I,
)
_PLAIN_FORMS = str.maketrans("\t\xa0\u202f\u3000（）［］", "    ()[]")
_LONGEST = 200  # characters of a heading that is searched for a unit or a time


def _words(name: str) -> set[str]:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return set(re.findall(r"[^\W\d_]+", parted.casefold()))


@lru_cache(maxsize=4096)
def time_likeness(heading: str) -> int:
    """3 names the time and nothing else; 2 mentions it; 1 may be it; 0 is something else."""
    name = name_and_unit(_clean(heading[:_LONGEST]))[0]
    words = {"time"} if name == "X_Value" else _words(name)  # as LabVIEW heads it
    if words & _TIME_WORDS and not words & _NOT_A_CLOCK:
        return 3 if words <= _TIME_WORDS | _QUALIFIERS else 2
    return int(name.casefold() in _PERHAPS_TIME)


def bare_unit(cell: str) -> str:
    """Return a unit without its brackets, or "" for a dash."""
    unit = cell[1:-1].strip() if cell[:1] + cell[-1:] in ("[]", "()") else cell
    return "" if unit == "-" else unit


def is_unit(cell: str) -> bool:
    unit = bare_unit(cell)
    return unit != cell or bool(canonical_unit(unit) or _OTHER_UNITS.fullmatch(unit))


def name_and_unit(heading: str) -> tuple[str, str]:
    """`Load [kN]` and `Load (kN)` have a unit; `Temp(1)` and `Load (north)` have none."""
    if len(heading) <= _LONGEST and (match := _BRACKETED.fullmatch(heading)):
        name, square, round_ = match.groups()
        if square is not None and not square.strip().isdigit():
            return name, bare_unit(square.strip())
        # Gauge(C) beside Gauge(A) and Gauge(B) is told apart by `split_headings`.
        if round_ and (is_unit(round_.strip()) or _words(round_) & {"utc", "gmt", "seconds"}):
            return name, bare_unit(round_.strip())
    return heading, ""


def split_headings(headings: Sequence[str], units: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return a distinct name for each column, and its unit or ""."""
    headings, units = list(map(_clean, headings)), list(map(_clean, units))
    parts = [name_and_unit(heading) for heading in headings]
    stems = Counter(re.sub(r"\s*[\[(].*", "", heading[:_LONGEST]) for heading in headings)
    names, found = [], []
    for index, (heading, (name, unit)) in enumerate(zip(headings, parts, strict=True)):
        shared = stems[name] > 1
        names.append(heading if shared else name)
        stated = bare_unit(units[index]) if index < len(units) else ""
        found.append(stated or ("" if shared and re.search(r"\([A-Z]\)$", heading) else unit))
    return distinct(names), found


def _clean(text: str) -> str:
    """As it would be typed: composed letters, plain spaces and brackets, nothing invisible."""
    text = unicodedata.normalize("NFC", text).translate(_PLAIN_FORMS)
    return "".join(c for c in text if unicodedata.category(c) not in ("Cc", "Cf")).strip()


def distinct(names: Sequence[str]) -> list[str]:
    """Return unique names: an empty one becomes `col 3`, and a repeated one `name (col 3)`."""
    seen: dict[str, None] = {}
    for position, written in enumerate(names, 1):
        name = _clean(written) or f"col {position}"
        while name in seen:
            name = f"{name} (col {position})"
        seen[name] = None
    return list(seen)
